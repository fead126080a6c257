"""The problem as values: as stated, scaled and cut into pieces, and laid on a mesh."""
