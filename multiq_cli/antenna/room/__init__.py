"""The echoes and the clutter of the room in which an antenna was measured."""
