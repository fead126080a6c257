"""Reading the outline, holes and named groups of a plate from a mesh or a drawing."""
