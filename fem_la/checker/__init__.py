"""The checker: from the problem, a mesh and fields to bounds, with no solver and none of the assembly code.

The assembly works on coefficients. The checker samples the fields at points and derives every condition anew.
"""
