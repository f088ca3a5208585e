"""Culverts, gutters and inlets."""

__all__: list[str] = []
