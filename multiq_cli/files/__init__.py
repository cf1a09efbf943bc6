"""Sweeps, tables, patterns and parts, as programs save them."""
