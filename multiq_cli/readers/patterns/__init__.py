"""Embedded far-field patterns, one solver's format a file. `sets` puts them together."""
