"""`multiq analyze`: the Q and the band of an antenna with a feed."""
