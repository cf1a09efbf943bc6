"""What an antenna radiates, from its patterns."""
