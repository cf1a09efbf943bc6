"""Vendors' libraries of parts, and the steps of a board that are known by a file."""
