"""Outlets, ratings and routing, through the public names."""

import math
import random

import numpy as np
import pytest

from tests.support.calls import report
from xlhydro import hydraulics as h
from xlhydro.hydraulics import PondOutlet

FOOT, ROOT_2G = 0.3048, math.sqrt(2 * 9.80665)
LINEAR = h.pond_rating([0, 2], areas=[1000, 1000], outflows=[0, 1])
TRIANGLE = h.Hydrograph([0, 1200, 3600], [0, 0.5, 0])
BARREL = {"width": 0.45, "length": 20, "slope": 0.01, "n": 0.013}


@pytest.mark.parametrize(
    ("outlet", "tailwater", "flow"),
    [
        (PondOutlet("orifice", 10, 0.2), None, 0.6 * math.pi * 0.01 * ROOT_2G * 0.7**0.5),
        (PondOutlet("orifice", 10, 0.3, 0.2, cd=0.7, count=2), 10.7, 2 * 0.7 * 0.06 * ROOT_2G * 0.1**0.5),
        (PondOutlet("orifice", 10, 0.5, 1), None, 0.6 * 0.5 * 0.8 * ROOT_2G * 0.4**0.5),
        (PondOutlet("weir", 10, 2), None, 0.41 * ROOT_2G * 2 * 0.8**1.5),
        (PondOutlet("weir", 10, 2, weir_coeff=1.8, count=3), 10.4, 10.8 * 0.8**1.5 * (1 - 0.5**1.5) ** 0.385),
        (PondOutlet("V-notch", 10, angle=math.pi / 2), None, 8 / 15 * 0.58 * ROOT_2G * 0.8**2.5),
        (PondOutlet("V-notch", 10, angle=1, count=2), 10.4, 1.4969 * 0.8**2.5 * (1 - 0.5**2.5) ** 0.385),
        (PondOutlet("spillway", 10, 5, side_slope=3), None, 1.44 * (5 + 0.8 * 3 * 0.8) * 0.8**1.5),
        (PondOutlet("weir", 10, 1e-9, side_slope=1, weir_coeff=1.5), 10.4, 1.2 * 0.8**2.5 * (1 - 0.5**2.5) ** 0.385),
        (PondOutlet("riser", 10.7, 1, length=2), None, 0.41 * ROOT_2G * 6 * 0.1**1.5),
        (PondOutlet("riser", 10, 1), None, 0.6 * math.pi / 4 * ROOT_2G * 0.8**0.5),
    ],
)
def test_each_outlet_follows_its_closed_form(outlet, tailwater, flow):
    assert h.pond_outflow(10.8, [outlet], tailwater).total == pytest.approx(flow, rel=1e-4)


def test_hec_22s_example_10_11():
    outlets = [PondOutlet("orifice", 32.8 * FOOT, 0.49 * FOOT), PondOutlet("riser", 35.4 * FOOT, 1.74 * FOOT)]
    flows = h.pond_outflow(36.7 * FOOT, outlets).by_type
    assert (flows["orifice"] / FOOT**3, flows["riser"] / FOOT**3) == pytest.approx((1.74, 13.07), rel=0.015)


def test_a_drowned_barrel_loses_its_entrance_friction_and_exit_heads():
    """HDS-5's outlet control, with Ke of 0.5 for a square edge and 0.9 for a projecting metal pipe."""
    friction = 2 * 9.80665 * 0.013**2 * 20 / (0.45 / 4) ** (4 / 3)
    for entrance, ke in (("", 0.5), ("cmp projecting", 0.9)):
        barrels = [PondOutlet("barrel", 10, **BARREL, entrance=entrance, count=2)]
        flows = 2 * math.pi / 4 * 0.45**2 * ROOT_2G * np.sqrt(np.array([0.5, 0.2, 0]) / (1 + ke + friction))
        assert h.pond_outflow(12, barrels, [11.5, 11.8, 12.5]).total == pytest.approx(flows, rel=2e-3)


def test_a_steep_box_barrel_follows_hds_5s_submerged_inlet_equation():
    """HW/D = c (Q / A √D)² + Y - 0.5 S in US units, with 0.04 and 0.8 for a square edge."""
    barrel = PondOutlet("barrel", 10, 4 * FOOT, 2 * FOOT, length=10, slope=0.04, n=0.012)
    cfs = 8 * 2**0.5 * ((3 - 0.8 + 0.02) / 0.04) ** 0.5
    assert h.pond_outflow(10 + 6 * FOOT, [barrel]).total == pytest.approx(cfs * FOOT**3, rel=2e-3)


def test_an_outlet_below_the_floor_passes_a_small_inflow_and_no_more():
    pond = h.pond_rating([0, 2], areas=[100, 100], outlets=[PondOutlet("orifice", -2, 0.6)])
    routing = h.pond_routing(TRIANGLE, pond)
    assert routing.outflow == pytest.approx(routing.inflow, abs=2e-3) and routing.stage.max() < 1e-3


def test_the_steps_are_refined_for_a_sharp_storm_in_a_long_record():
    """A linear pond's outflow under a flow that falls evenly from I in a time T peaks at I (1 - k/T ln(1 + T/k))."""
    pond = h.pond_rating([0, 2], areas=[100, 100], outflows=[0, 2])
    routing = h.pond_routing(h.Hydrograph([0, 300, 50_000], [1, 0, 1e-9]), pond)
    assert routing.outflow.max() == pytest.approx(1 - math.log(4) / 3, rel=5e-4)


def test_a_pond_that_holds_next_to_nothing_follows_a_step_in_its_inflow_without_swinging():
    pond = h.pond_rating([0, 1, 2], storages=[0, 100, 100.001], outflows=[0, 0, 1])
    routing = h.pond_routing(h.Hydrograph([0, 3600], [0.5, 0.5]), pond)
    assert routing.outflow.max() <= 0.5 + 1e-9


def test_openings_discharge_into_the_barrel_and_a_spillway_goes_past_it():
    riser, spillway = PondOutlet("riser", 11, 1.2), PondOutlet("spillway", 12, 5)
    found = h.pond_outflow(12.5, [riser, PondOutlet("barrel", 9.8, **BARREL), spillway])
    through = 0.6 * math.pi * 0.36 * ROOT_2G * (12.5 - found.riser_level) ** 0.5
    assert found.total == pytest.approx(through + 1.44 * 5 * 0.5**1.5)
    assert found.barrel_share == pytest.approx(((12.5 - found.riser_level) / 1.5) ** 0.5)


def test_areas_in_any_order_give_a_wedges_storage():
    pond = h.pond_rating([12, 10, 11], areas=[500, 100, 300], outlets=[PondOutlet("weir", 10.5, 1)])
    assert pond.storages == pytest.approx(100 * (pond.stages - 10) + 100 * (pond.stages - 10) ** 2)
    assert pond.pool_stage == 10.5


def test_a_linear_pond_fills_and_drains_exponentially():
    small, large = (h.Hydrograph([600, 2400], [flow, flow]) for flow in (0.1, 0.4))
    found = h.pond_performance([small, large, small], LINEAR, top_of_bank=1.5)
    peak = 0.8 * (1 - math.exp(-0.9))
    assert found.critical == 1
    assert found.routings[1].peaks == pytest.approx((0.4, peak / 2, peak, 1000 * peak, 2400), rel=1e-4)
    assert (found.freeboard, found.drain_time) == pytest.approx((1.5 - peak, 2000 * math.log(peak / 0.025)), rel=1e-3)
    assert (found.drawdown.inflow_volume[-1], found.drawdown.outflow_volume[-1]) == pytest.approx((720, 720))
    assert h.pond_performance([large], LINEAR).freeboard == pytest.approx(2 - peak, rel=1e-4)


def test_a_wet_pond_starts_at_its_pool_and_drains_to_it():
    wet = h.pond_rating([0, 1, 3], storages=[0, 1000, 3000], outflows=[0, 0, 1])
    dry, found = (h.pond_performance([TRIANGLE], pond) for pond in (LINEAR, wet))
    assert found.drawdown.stage[[0, -1]] == pytest.approx([1, 1])
    assert found.drain_time == pytest.approx(dry.drain_time, rel=1e-3)
    slow = h.pond_rating([0, 2], areas=[1000, 1000], outflows=[0, 1e-3])
    assert h.pond_performance([TRIANGLE], slow).drain_time == math.inf


@pytest.mark.parametrize("seed", range(5))
def test_water_is_conserved_through_ponds_in_series(seed):
    rng, storm, held = random.Random(seed), TRIANGLE, 0
    for _ in range(2):
        outlets = [PondOutlet("orifice", rng.uniform(-0.2, 0.2), rng.uniform(0.1, 0.4)), PondOutlet("weir", 1, 1)]
        pond = h.pond_rating([0, 3], areas=[rng.uniform(0, 500), rng.uniform(900, 2000)], outlets=outlets)
        routing = h.pond_routing(storm, pond, initial_stage=0)
        assert routing.outflow.max() < storm.flow.max()
        storm, held = h.Hydrograph(routing.time, routing.outflow), held + routing.storage[-1]
    assert storm.volume + held == pytest.approx(900, rel=1e-3)


def test_the_sheet_gives_the_same_critical_storm():
    idf, outlet = h.IdfEquation(1200 / 3.6e6, 10, 0.75, 60), PondOutlet("orifice", 10, 0.2)
    storms = h.modified_rational_storms(0.7, 2e4, 720, idf)
    found = h.pond_performance(storms, h.pond_rating([10, 13], areas=[400, 1600], outlets=[outlet]))
    settings = [["inflow from", "modified rational"], ["catchment area", 2e4], ["runoff coefficient", 0.7]]
    tables = [["stage", "area"], [10, 400], [13, 1600]], [["type", "level", "width"], ["orifice", 10, 0.2]]
    sheet = report("POND_STUDY", *tables, None, [[1200, 10, 0.75]], [*settings, ["time of concentration", 720]])
    assert (storms[found.critical].storm_duration, found.freeboard, found.drain_time) == pytest.approx(
        (sheet["storm_duration"], sheet["available_freeboard"], sheet["drain_time"])
    )


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        (lambda: PondOutlet("pipe", 10, 1), "type 'pipe' is not one of"),
        (lambda: PondOutlet("weir", 10, 0), "width must be more than zero"),
        (lambda: PondOutlet("weir", math.nan, 1), "level must be a finite number"),
        (lambda: PondOutlet("orifice", 10, 1, cd=60), "cd must be at most 1"),
        (lambda: PondOutlet("V-notch", 10, angle=90), "radians"),
        (lambda: h.pond_outflow(11, [PondOutlet("weir", 10)]), r"outlets\[0\]: this weir needs its width"),
        (lambda: h.pond_outflow(11, [PondOutlet("barrel", 10, **BARREL)] * 2), "already a barrel"),
        (lambda: h.pond_outflow(11, [PondOutlet("barrel", 10, **BARREL, entrance="box chamfered headwall")]), "fit"),
        (lambda: h.pond_outflow(math.nan, [PondOutlet("weir", 10, 1)]), "finite"),
        (lambda: h.pond_rating([0, 1], areas=[100, -1], outflows=[0, 1]), "areas must not be"),
        (lambda: h.pond_rating([0, 1, 1], areas=[9, 9, 9], outflows=[0, 1, 1]), r"pond\[2\]: that stage is there"),
        (lambda: h.pond_rating([0, 1], [100, 100], [0, 112], [0, 1]), "does not agree with the areas"),
        (lambda: h.pond_rating([0, 1], [100, 100], [0, 88], [0, 1]), "does not agree with the areas"),
        (lambda: h.pond_rating([0, 1, 2], areas=[9, 9, 9], outflows=[0, 2, 1]), "outflow is less"),
        (lambda: h.pond_rating([0, 1], areas=[100, 100], outflows=[1, 2]), "outflow at its lowest stage"),
        (lambda: h.pond_rating([0, 1], areas=[100, 100]), "nothing lets the water out"),
        (lambda: h.pond_routing(TRIANGLE, LINEAR, initial_stage=3), "initial stage is outside"),
        (lambda: h.pond_routing(h.Hydrograph([0, 9000], [2, 2]), LINEAR), "rises above its highest stage"),
        (lambda: h.pond_performance([], LINEAR), "at least one storm"),
    ],
)
def test_what_is_impossible_is_named(job, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        job()
