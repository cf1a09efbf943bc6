"""Results as text and pictures. Nothing here prints.

`pages/` says what people are told, `figures/` draws, and `formats/` writes each kind of file.
"""
