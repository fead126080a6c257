"""DXF drawings: from entities to strokes in space, and from those to one plate in one plane."""
