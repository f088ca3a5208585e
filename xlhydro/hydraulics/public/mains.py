"""Pipelines: their grade lines, design and transients."""

__all__: list[str] = []
