"""From what the user wants to the parts or the feed that give it."""
