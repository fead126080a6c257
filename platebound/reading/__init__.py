"""From text, meshes and drawings to a problem."""
