"""Ratings and flow measurement."""

__all__: list[str] = []
