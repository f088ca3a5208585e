"""Pipes as they are ordered: their tables, and the reading of their names."""
