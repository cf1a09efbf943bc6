"""Bytes to checked data, one format a file. No other folder reads a file."""
