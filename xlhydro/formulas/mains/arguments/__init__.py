"""The arguments and the wording that the formulas and the study of a main share."""
