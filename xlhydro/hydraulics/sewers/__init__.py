"""Storm and sanitary sewers."""
