"""What each command draws with Matplotlib, one kind of picture a module."""
