"""`multiq check`: many files, each held to its limits."""
