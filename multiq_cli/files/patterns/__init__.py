"""Embedded far-field patterns. `finding` gives the files, `formats` reads each one, and `sets` puts them together."""
