"""Parts that match an antenna: the problem, its one search, and the commands `design` and `retune`."""
