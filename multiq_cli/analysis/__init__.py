"""An antenna behind its matching, what can be measured on it, and its result."""
