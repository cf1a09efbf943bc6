"""One question each, answered with result records."""
