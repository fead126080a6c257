"""Abaqus input files. meshio knows no parts, instances or systems, and so may read another plate."""
