"""`multiq view`: the reflection of files as built, each beside the others."""
