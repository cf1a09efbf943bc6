"""From a solved circuit to its figures: Q-factors, bands and MIMO figures, as pure functions."""
