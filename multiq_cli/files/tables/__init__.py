"""Text and CSV tables: `table` and `numbers` read any of them, and the rest say what their columns mean."""
