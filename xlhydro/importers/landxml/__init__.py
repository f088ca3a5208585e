"""LandXML 1.0 to 1.2, in which CAD programs hand over pipe networks and profiles."""
