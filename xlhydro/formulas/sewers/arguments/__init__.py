"""The arguments that storm and sanitary sewers share."""
