"""The ideal matchings at one frequency, as pure functions."""
