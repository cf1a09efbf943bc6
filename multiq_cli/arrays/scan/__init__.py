"""`multiq scan`: an array's figures as its beam is steered."""
