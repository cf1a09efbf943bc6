"""The method of moments on metal surfaces."""
