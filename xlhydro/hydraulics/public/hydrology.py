"""Rain, runoff and ponds."""

__all__: list[str] = []
