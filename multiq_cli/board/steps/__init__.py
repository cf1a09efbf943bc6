"""What can stand in a ladder, one kind a file."""
