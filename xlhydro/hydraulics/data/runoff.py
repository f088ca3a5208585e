"""Surfaces of a catchment, from chapter 4 of FHWA HEC-22, 4th edition."""

# Table 4.1: the least and greatest runoff coefficient.
RUNOFF_COEFFICIENTS = {
    "downtown": (0.70, 0.95),
    "neighbourhood business": (0.50, 0.70),
    "single-family": (0.30, 0.50),
    "multi-unit, detached": (0.40, 0.60),
    "multi-unit, attached": (0.60, 0.75),
    "suburban": (0.25, 0.40),
    "apartments": (0.50, 0.70),
    "light industry": (0.50, 0.80),
    "heavy industry": (0.60, 0.90),
    "park": (0.10, 0.25),
    "playground": (0.20, 0.40),
    "rail yard": (0.20, 0.40),
    "unimproved": (0.10, 0.30),
    # Flat is under 2%, and steep over 7%.
    "lawn, sandy, flat": (0.05, 0.10),
    "lawn, sandy, average": (0.10, 0.15),
    "lawn, sandy, steep": (0.15, 0.20),
    "lawn, heavy soil, flat": (0.13, 0.17),
    "lawn, heavy soil, average": (0.18, 0.22),
    "lawn, heavy soil, steep": (0.25, 0.35),
    "asphalt": (0.70, 0.95),
    "concrete": (0.80, 0.95),
    "brick": (0.70, 0.85),
    "drive": (0.75, 0.85),
    "roof": (0.75, 0.95),
}
TYPICAL_RUNOFF = {name: round((low + high) / 2, 3) for name, (low, high) in RUNOFF_COEFFICIENTS.items()}

# Table 4.2: Manning's n for sheet flow. Heavy residue covers over 20% of the ground.
SHEET_FLOW_N = {
    "smooth asphalt": 0.011,
    "smooth concrete": 0.012,
    "fallow": 0.05,
    "cultivated, light residue": 0.06,
    "cultivated, heavy residue": 0.17,
    "range": 0.13,
    "short prairie grass": 0.15,
    "dense grass": 0.24,
    "bermuda grass": 0.41,
    "woods, light brush": 0.40,
    "woods, dense brush": 0.80,
}

# Table 4.3: k of shallow concentrated flow, in m/s on a slope of 1%.
SHALLOW_FLOW_K = {
    "forest litter": 0.076,
    "meadow": 0.076,
    "fallow": 0.152,
    "woodland": 0.152,
    "short pasture": 0.213,
    "straight rows": 0.274,
    "nearly bare": 0.305,
    "grassed waterway": 0.457,
    "unpaved": 0.491,
    "paved": 0.619,
}
