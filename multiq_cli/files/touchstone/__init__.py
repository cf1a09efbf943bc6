"""Bytes to a checked `skrf.Network`, with notes on what was repaired."""
