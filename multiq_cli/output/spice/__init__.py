"""A design as a SPICE subcircuit."""
