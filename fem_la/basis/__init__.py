"""The algebra of Bernstein polynomials on straight and curved triangles."""
