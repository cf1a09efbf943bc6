"""A solver's operators, and the Q-factors that follow from them."""
