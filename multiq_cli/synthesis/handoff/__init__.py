"""The files that hand a design on: its parts, its netlist and its networks."""
