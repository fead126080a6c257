"""Fields in, bounds out. It imports neither the programs nor the solvers."""
