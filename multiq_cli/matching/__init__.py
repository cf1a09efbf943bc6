"""The ways to choose a matching or a feed, one a file, as pure functions on arrays."""
