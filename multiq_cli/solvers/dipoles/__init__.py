"""`multiq dipoles`: a row of thin-wire dipoles."""
