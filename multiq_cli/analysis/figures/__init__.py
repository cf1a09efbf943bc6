"""The panels that the figures of several commands share."""
