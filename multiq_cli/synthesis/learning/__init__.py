"""Learning a board from measurements of it with different parts."""
