"""The search for the feed with the widest band or the lowest Q."""
