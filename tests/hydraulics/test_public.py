import inspect
import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

from xlhydro import hydraulics as h

CANAL = h.Trapezoid(4, 2, 2)


@pytest.mark.parametrize(
    ("name", "args", "expected"),
    [
        ("friction_factor", (1e7, 1e-4), 0.0121660809589),
        ("friction_factor", (1e5, 0, "lee"), 0.0180652871953),
        ("darcy_head_loss", (-0.2, 0.2, 500, 0.00026, 1e-5), -117.392489896),
        ("darcy_flow", (8, 0.3, 100, 0.00006, 2e-5), 0.341985977872),
        ("darcy_diameter", (0.02, 10, 100, 0, 1e-6, 0, 0.03), (24 * 0.02**2 / (math.pi**2 * 98.0665)) ** 0.2),
        ("hazen_head_loss", (0.1415, 0.406, 4877, 100), 22.1955375579),
        ("hazen_flow", (22.1955375579, 0.406, 4877, 100), 0.1415),
        ("hazen_diameter", (0.1415, 22.1955375579, 4877, 100), 0.406),
        ("manning_flow", (1.22513855512, 0.014, 0.0004, CANAL), 10),
        ("normal_depth", (0.01, 0.013, 0.001, h.Circle(0.2)), 0.157827876934),
        ("critical_depth", (3, h.Box(2, 1)), (1.5**2 / 9.80665) ** (1 / 3)),
        ("notch_flow", (1, math.pi / 2, 0.6), 1.41718097645),
        ("shen_notch_flow", (0.2, math.pi / 2), 0.0246886596009),
    ],
)
def test_numbers_and_lists(name, args, expected):
    solver = getattr(h, name)
    assert solver(*args) == pytest.approx(expected, rel=1e-8)
    assert solver([args[0]] * 2, *args[1:]) == pytest.approx([expected] * 2, rel=1e-8)


def test_no_solution_is_nan():
    depths = h.normal_depth([0, 0.79, 0.83], n=0.013, slope=0.001, section=h.Circle(1))
    np.testing.assert_allclose(depths, [0, 0.863473807003, np.nan])


@pytest.mark.parametrize(
    ("name", "args", "reason"),
    [
        ("darcy_head_loss", (0.2, [0.2, -0.2], 500, 0, 1e-6), "diameter must be more than zero"),
        ("darcy_head_loss", (0.2, 0.2, 500, 0.26, 1e-6), "half the diameter"),
        ("darcy_head_loss", (math.nan, 0.2, 500, 0, 1e-6), "flow must be a finite"),
        ("friction_factor", (1e5, 0, "moody"), "colebrook"),
        ("normal_depth", (1, 0.013, 0.001, h.Trapezoid(-1, 2, 2)), "width"),
        ("manning_flow", (2, 0.013, 0.001, h.Box(1, 1)), "height"),
        ("notch_flow", (0.2, 90, 0.6), "radians"),
        ("darcy_head_loss", (0.2, "200 mm", 500, 0, 1e-6), "diameter must be a finite number"),
        ("darcy_head_loss", (0.2, False, 500, 0, 1e-6), "diameter must be more than zero"),
        ("series_head_loss", ([h.PressurePipe(100, 0.2, 0)], None), "flow must be a finite number"),
        ("backwater_profile", (h.PrismaticReach(10, 0.014, 0.0004, CANAL), 2, 100, 2.5), "steps must be a whole"),
        ("MainDuty", (0.02, 50, "5"), "delivery_level must be a finite number"),
        ("MainDuty", (0.02, 50, 5, "no"), "pumped must be True or False"),
        ("PipeCatalogue", ([0.1, 0.2], 1e6, [10, -20]), "price must not be infinite or negative"),
        ("PipeCatalogue", ([0.1, math.inf], 1e6), "diameter must not be infinite"),
        ("IdfTable", ([300, 600, 900], [5e-5, 4e-5]), "an intensity for each duration"),
        ("rain_intensity", (600, h.IdfEquation(4e-4, math.inf, 0.8, 60)), "b must be a finite number"),
        ("rain_intensity", (math.inf, h.IdfEquation(4e-4, 10, 0.8, 60)), "duration must be a finite number"),
        ("pond_outflow", (11, [h.PondOutlet("weir", 10, 1)], math.inf), "tailwater must be finite"),
    ],
)
def test_impossible_arguments_are_named(name, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        getattr(h, name)(*args)


SOLVERS = [name for name in h.__all__ if inspect.isfunction(getattr(h, name))]


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_gives_its_units_and_source_and_can_be_pickled(name):
    solver = getattr(h, name)
    assert re.search(r"\[[^\]]+\]", solver.__doc__) and re.search(r"Source: \w", solver.__doc__)
    assert pickle.loads(pickle.dumps(solver)) is solver


def test_the_manual_names_everything_that_is_public_once():
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "solvers.md").read_text("utf-8")
    assert len(set(h.__all__)) == len(h.__all__)
    assert not [name for name in h.__all__ if f"`{name}(" not in manual and name != "HydraulicError"]
