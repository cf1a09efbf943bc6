"""Design variables, from headers, tables and names. `finding.py` joins them. Nothing here loads NumPy."""
