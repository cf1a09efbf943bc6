"""`multiq tarc`: TARC over frequency."""
