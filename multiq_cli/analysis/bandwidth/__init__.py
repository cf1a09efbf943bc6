"""`multiq bandwidth`: the bandwidth at several TARC limits."""
