"""The commands that work through many files, and the processes that they share."""
