"""Lossless L-sections for one frequency."""
