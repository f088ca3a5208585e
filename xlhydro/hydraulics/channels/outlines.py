"""A prismatic section as points to draw."""

import numpy as np

from xlhydro.hydraulics.channels.sections import Box, Section, Trapezoid
from xlhydro.hydraulics.numerics.arrays import Array

_POINTS_A_SIDE = 30


def banks(section: Section, level: Array) -> tuple[Array, Array]:
    """The offsets [m] of the left and right banks at a level, from the middle of the bed."""
    if isinstance(section, Trapezoid):
        return -section.width / 2 - section.left_slope * level, section.width / 2 + section.right_slope * level
    half = section.width / 2 + 0 * level if isinstance(section, Box) else section.top_width(level) / 2
    return -half, half


def outline(section: Section, top: float) -> tuple[Array, Array]:
    """Offsets and levels, down the left bank from the level `top` and up the right; a full box has its roof."""
    straight = isinstance(section, Trapezoid | Box)
    # A curved bank needs its points closest where it is flattest, at the invert and the crown.
    levels = top * np.sin(np.linspace(0, np.pi / 2, 2 if straight else _POINTS_A_SIDE)) ** 2
    left, right = banks(section, levels)
    offsets, levels = np.r_[left[::-1], right], np.r_[levels[::-1], levels]
    return (np.r_[offsets, offsets[0]], np.r_[levels, levels[0]]) if top >= section.height else (offsets, levels)
