"""Moving the reference planes from the instrument to the antenna."""
