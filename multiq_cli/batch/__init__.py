"""Many files: finding them, the limits they are held to, and the processes that analyse them."""
