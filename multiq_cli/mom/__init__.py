"""Method-of-moments operators, and a thin-wire solver that produces them."""
