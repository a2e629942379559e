"""New bands from old: texture, boundaries, components, and the choice of bands."""
