"""A network to its admittance and derivatives at any frequency."""
