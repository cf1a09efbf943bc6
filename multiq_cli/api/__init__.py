"""What makes the commands Python functions."""
