"""An antenna with its feed and its matching, and what can be measured on it."""
