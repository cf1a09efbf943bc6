"""`multiq batch`: `analyze` over many files."""
