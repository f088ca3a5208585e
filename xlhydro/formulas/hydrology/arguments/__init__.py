"""Arguments that the formulas for rain and ponds share."""
