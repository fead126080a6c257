"""Finite-element limit analysis: the problem, the two bounds, the checker, adaptivity."""
