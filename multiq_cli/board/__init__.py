"""What is on a circuit board: parts, tracks and switches, and the ladders that they form."""
