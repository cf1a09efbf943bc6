"""The search for ladders of any form, with its own fast recursion."""
