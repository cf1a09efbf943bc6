"""`multiq info`: what a file holds, and whether it is good enough for a Q-factor."""
