"""The search for the parts of any board."""
