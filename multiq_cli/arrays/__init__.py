"""The commands for antennas with several feeds."""
