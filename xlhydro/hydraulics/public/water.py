"""Properties of water."""

__all__: list[str] = []
