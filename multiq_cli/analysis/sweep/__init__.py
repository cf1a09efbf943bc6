"""`multiq sweep`: the Q-factors over f₀."""
