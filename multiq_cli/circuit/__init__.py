"""What a circuit is, its parts, and the one solve from which every reported figure comes."""
