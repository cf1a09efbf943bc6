"""A report, a network or a shape as the content of a file, one format a module."""
