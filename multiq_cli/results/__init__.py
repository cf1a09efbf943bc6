"""The records that the studies give. They are plain data, and load no NumPy."""
