"""`multiq optimize`: the feed with the widest band or the lowest Q."""
