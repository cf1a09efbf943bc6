"""`multiq shape`: the shape with the lowest Q."""
