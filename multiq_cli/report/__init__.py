"""Blocks, charts and formats, from which each command builds what it shows. Nothing here knows a command."""
