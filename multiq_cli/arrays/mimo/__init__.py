"""`multiq mimo`: the figures that hold for every feed at once."""
