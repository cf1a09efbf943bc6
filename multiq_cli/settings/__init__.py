"""What the user states, turned into frozen values. Nothing here reads a file or loads NumPy."""
