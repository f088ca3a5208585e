"""Storm and sanitary sewers."""

__all__: list[str] = []
