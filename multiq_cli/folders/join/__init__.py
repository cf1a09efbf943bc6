"""`multiq join`: one network from the sweeps of a two-port or one-path analyser."""
