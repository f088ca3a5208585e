"""Forces on pipes and structures."""

__all__: list[str] = []
