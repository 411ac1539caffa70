"""Files and solvers of other tools: SPICE, NEC, Touchstone, CSV and saved designs."""
