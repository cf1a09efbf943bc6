"""From a file to an `Antenna`, and from that to a `MatchedAntenna`."""
