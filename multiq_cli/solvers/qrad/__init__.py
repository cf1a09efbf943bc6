"""`multiq qrad`: the Q-factors from a solver's operators."""
