"""The widest band that any matching could give."""
