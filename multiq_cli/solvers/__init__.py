"""Geometry to method-of-moments operators, and operators to port matrices."""
