"""`multiq solve`: the Q-factors, the sweep and the patterns of metal surfaces."""
