"""`multiq design`: parts that match an antenna."""
