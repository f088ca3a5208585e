"""The profiles of a LandXML alignment as points of station and level, in SI."""

import math
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from xlhydro.cells.wording import figure, quoted
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.hints import UNUSED, Hints, Question
from xlhydro.importers.landxml.elements import Units, by_name, number, numbers, one_of, tag_of
from xlhydro.importers.models import Contents
from xlhydro.problems import UserError

# Straight lines stand for a vertical curve to within this [m], but no half of a curve has more than so many.
_SAG, _MOST_CHORDS = 0.01, 100
# A design profile that is mostly this far under the ground [m] is a pipe's, and not a road's.
_BURIED = 0.3
# A profile is not thinned if that would move it by more than this [m].
_COARSEST = 0.25


class Profile(NamedTuple):
    name: str
    stations: Array
    levels: Array
    is_design: bool

    def at(self, stations: Array) -> Array:
        """The levels at those stations, with NaN beyond its ends."""
        return np.interp(stations, self.stations, self.levels, math.nan, math.nan)


def alignments_in(root: Element) -> dict[str, Element]:
    return by_name([it for it in root.iterfind(".//{*}Alignment") if _profiles_in(it)])


def _profiles_in(alignment: Element) -> dict[str, Element]:
    """Those with two points or more. The profile of a surface that the alignment misses has none."""
    profiles = (it for it in alignment.iterfind("{*}Profile/*") if tag_of(it) in ("ProfSurf", "ProfAlign"))
    return by_name([it for it in profiles if len(" ".join(it.itertext()).split()) >= 4])


def read_survey(root: Element, hints: Hints) -> Contents:
    """The ground along a route, with the top of the pipe if a design profile gives that. Raises a Question."""
    units, profiles, notes = _chosen_profiles(root, hints)
    surfaces = {name: it for name, it in profiles.items() if not it.is_design}
    told = hints.columns.get("ground")
    ground = one_of(profiles if told else surfaces or profiles, told, "profile that could be the ground", "ground")
    notes.append(f"The ground is the {'design' if ground.is_design else 'surface'} profile {quoted(ground.name)}")
    stations, levels = ground.stations, ground.levels
    tops = np.full(len(stations), math.nan)
    if top := _top_of_pipe(ground, {name: it for name, it in profiles.items() if it is not ground}, hints):
        added = np.setdiff1d(top.stations[np.isfinite(ground.at(top.stations))], stations)
        stations, levels = np.r_[stations, added], np.r_[levels, ground.at(added)]
        tops = top.at(stations)
        notes.append(
            f"The top of the pipe is TAKEN TO BE the profile {quoted(top.name)}, where there is ground above it. If "
            "that is the invert, add the diameter to it; if it is not the pipe, clear that column"
        )
    unused = (name for name, it in profiles.items() if it is not ground and it is not top)
    notes += [f"The profile {quoted(name)} was not used" for name in unused]
    order = stations.argsort(kind="stable")
    points = zip(stations[order].tolist(), levels[order].tolist(), tops[order].tolist(), strict=True)
    rows = [{"station": x, "ground": z, "top": None if math.isnan(top) else top} for x, z, top in points]
    return Contents("us" if units.us else "si", {"survey": rows}, {}, notes)


def _top_of_pipe(ground: Profile, others: dict[str, Profile], hints: Hints) -> Profile | None:
    if told := hints.columns.get("top"):
        return one_of({**others, UNUSED: None}, told, "profile", "top")
    designs = {name: it for name, it in others.items() if it.is_design}
    if designs and hints.ask_units:
        choices = {name: {"columns": {"top": name}} for name in (*designs, UNUSED)}
        raise Question("it has a design profile too", "say --column top=NAME", "Which is the top of the pipe?", choices)
    buried = {name: it for name, it in designs.items() if np.mean(ground.at(it.stations) > it.levels + _BURIED) > 0.5}
    return one_of(buried, None, "profile that could be the top of the pipe", "top") if buried else None


def read_centre_line(root: Element, hints: Hints, most_points: int) -> Contents:
    """A pipe's own profile, which is a design profile if there is one, in so many points. Raises a Question."""
    units, profiles, notes = _chosen_profiles(root, hints)
    designs, told = {name: it for name, it in profiles.items() if it.is_design}, hints.columns.get("level")
    name, stations, levels, _ = one_of(profiles if told else designs or profiles, told, "profile", "level")
    notes.append(f"The centre of the pipe is TAKEN TO BE the profile {quoted(name)}")
    kept = np.arange(len(stations))
    if len(kept) > most_points:
        # Each time, the point that is furthest from the line so far is added to it.
        kept = kept[[0, -1]]
        while (errors := abs(np.interp(stations, stations[kept], levels[kept]) - levels)).max() > _SAG / 10:
            if len(kept) == most_points or errors.argmax() in kept:
                break
            kept = np.union1d(kept, [errors.argmax()])
        moved = f"{figure(errors.max() / units.length)} {units.linear}"
        if errors.max() > _COARSEST:
            raise UserError(f"{most_points} points would miss its profile by {moved}; use pipeline-profile for it")
        notes.append(f"Its {len(stations):,} points were thinned to {len(kept)}, which moves no level by over {moved}")
    rows = [{"station": x, "level": z} for x, z in zip(stations[kept].tolist(), levels[kept].tolist(), strict=True)]
    return Contents("us" if units.us else "si", {"points": rows}, {}, notes)


def _chosen_profiles(root: Element, hints: Hints) -> tuple[Units, dict[str, Profile], list[str]]:
    """Those of the alignment that the hints name, by its own name or by that of one of its profiles."""
    units, alignments, wanted = Units(root), alignments_in(root), hints.only or hints.sheet
    owners = {name: it for name, it in alignments.items() if wanted in _profiles_in(it)}
    by_profile = len(owners) == 1 and wanted not in alignments
    alignment = one_of(owners, None, "") if by_profile else one_of(alignments, wanted, "alignment with a profile")
    elements = _profiles_in(alignment)
    if by_profile:
        elements = {name: it for name, it in elements.items() if name == wanted or it.tag != elements[str(wanted)].tag}
    notes = [f"Read the alignment {quoted(alignment.get('name', ''))}, which is in {units.linear}"]
    broken = (name for name, it in elements.items() if len(it.findall("{*}PntList2D")) > 1)
    notes += [f"Gaps in {quoted(name)} were bridged by straight lines" for name in broken]
    if alignment.find("{*}StaEquation") is not None:
        notes.append("Its station equations were not applied: the stations are true distances along it")
    return units, {name: _profile(name, it, units) for name, it in elements.items()}, notes


def _profile(name: str, element: Element, units: Units) -> Profile:
    parts = [it for it in element if tag_of(it) != "Feature"]
    figures = [numbers(it) for it in parts]
    is_design = tag_of(element) == "ProfAlign"
    if any(len(it) != 2 if is_design else len(it) % 2 for it in figures) or sum(map(len, figures)) < 4:
        raise UserError(f"its profile {quoted(name)} is not two or more pairs of a station and a level")
    points = np.concatenate(figures).reshape(-1, 2) * (units.length, units.level)
    if is_design and (np.diff(points[:, 0]) >= 0).all():
        curves = [_curve(parts[at], points[at - 1 : at + 2], units) for at in range(1, len(parts) - 1)]
        points = np.concatenate([points[:1], *curves, points[-1:]])
    for before, after in pairwise(points[:, 0]):
        if after < before - _SAG:
            where = figure(after / units.length)
            raise UserError(f"its profile {quoted(name)} steps back, or has curves that overlap, at station {where}")
    # To 0.001 of the file's unit, as a drawing shows them.
    points = np.round(points / units.length, 3) * units.length
    stations, levels = np.maximum.accumulate(points[:, 0]), points[:, 1]
    distinct = np.r_[True, (np.diff(stations) > 0) | (abs(np.diff(levels)) > _SAG)]
    return Profile(name, stations[distinct], levels[distinct], is_design)


def _curve(element: Element, corner: Array, units: Units) -> Array:
    """Points along the vertical curve at the middle one of three points of intersection, or else that point."""
    (x, z), (run, rise) = corner[1], np.diff(corner, axis=0).T
    length, radius, before, after = (
        abs(number(element, it, units.length) or 0) for it in ("length", "radius", "lengthIn", "lengthOut")
    )
    before, after = before or length / 2, after or length / 2
    if not run.all() or not (radius or before * after) or (grades := rise / run)[0] == grades[1]:
        return corner[1:2]
    if radius:
        first, last = np.arctan(grades)
        signed, tangent = math.copysign(radius, last - first), radius * math.tan(abs(last - first) / 2)
        angles = np.linspace(first, last, 2 * _chords(tangent * abs(last - first) / 4) + 1)
        stations = x - tangent * math.cos(first) + signed * (np.sin(angles) - math.sin(first))
        return np.c_[stations, z - tangent * math.sin(first) - signed * (np.cos(angles) - math.cos(first))]
    # Each half is a parabola that leaves its tangent by this much at the point of intersection.
    offset = (grades[1] - grades[0]) * before * after / (2 * (before + after))
    shares = np.linspace(-1, 1, 2 * _chords(abs(offset)) + 1)
    runs = shares * np.where(shares < 0, before, after)
    return np.c_[x + runs, z + runs * np.where(shares < 0, *grades) + offset * (1 - abs(shares)) ** 2]


def _chords(offset: float) -> int:
    """How many chords keep close to half a curve, which leaves its tangent by that offset [m]."""
    return min(math.ceil(math.sqrt(offset / (4 * _SAG))), _MOST_CHORDS)
