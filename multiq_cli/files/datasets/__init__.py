"""Sweeps in formats that name their arrays, one format a file. Each has `recognizes(text)` and `variations(text)`."""
