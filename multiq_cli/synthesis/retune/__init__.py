"""`multiq retune`: a board learned from its measurements, and the parts that it should get."""
