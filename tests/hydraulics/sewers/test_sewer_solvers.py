"""Storm and sanitary sewers, through the public names."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.calls import over
from tests.support.sewers import RAIN, random_system
from xlhydro import hydraulics as h
from xlhydro.hydraulics import SanitaryCriteria, SewerPipe, SewerStructure, StormCriteria
from xlhydro.hydraulics.sewers.bores import stock_sizes

FOOT, ACRE, G = 0.3048, 4046.8564224, 9.80665
IDF = h.IdfEquation(1200 / 3.6e6, 10, 0.75, 60)
PIPES = [SewerPipe("A", "B", 80, n=0.013), SewerPipe("B", "Out", 40, n=0.013)]
HOLES = [SewerStructure("A", 103, flow=0.05), SewerStructure("B", 102, flow=0.1), SewerStructure("Out", 101.5)]


def storm(pipes=PIPES, structures=HOLES, tailwater=None, **criteria):
    return h.storm_sewer_design(pipes, structures, IDF, StormCriteria(**criteria), tailwater)


def test_hec_22s_example_9_2():
    idf = h.IdfTable([300, 600, 900], np.array([7.1, 5.9, 5.1]) * FOOT / 12 / 3600)
    inlets = [(40, 370, 0.64, 3), (41, 360, 0.35, 2), (42, 349.31, 0.32, 2), (43, 347.76, 0, 0), (44, math.nan, 0, 0)]
    structures = [
        SewerStructure(name, rim * FOOT, acres * ACRE, runoff_coeff=0.73, inlet_time=60 * minutes)
        for name, rim, acres, minutes in inlets
    ]
    rows = [
        (40, 361, 1.5, 365.50, 354.67, 0.03, 0),
        (41, 328, 1.5, 354.07, 344.23, 0.03, math.pi / 2),
        (42, 14.1, 2, 344.07, 344.06, 0.001, 0),
        (43, 55.8, 2, 331.27, 330.71, 0.01, 0),
    ]
    pipes = [
        SewerPipe(top, top + 1, length * FOOT, 0.013, None, size * FOOT, up * FOOT, down * FOOT, slope, angle)
        for top, length, size, up, down, slope, angle in rows
    ]
    sheet = h.storm_sewer_design(pipes, structures, idf, tailwater=333.5 * FOOT)
    assert sheet.flow / FOOT**3 == pytest.approx([3.3, 5.1, 6.75, 6.75], abs=0.11)
    assert sheet.structure_egl / FOOT == pytest.approx([366.85, 355.85, 345.81, 333.68], abs=0.05)
    assert sheet.columns["first_estimate"] / FOOT == pytest.approx([1.00, 1.33, 1.68, 2.36], abs=0.05)
    assert sheet.columns["angle_coeff"] == pytest.approx([0, 0, 2.40, 0], abs=0.01)
    assert sheet.columns["plunge_coeff"] == pytest.approx([2.34, 1.08, 0.44, 5.25], abs=0.05)


@pytest.mark.parametrize(("section", "area", "radius"), [(None, math.pi * 0.09, 0.15), (h.Box(0.6, 0.4), 0.24, 0.12)])
def test_a_drowned_pipe_loses_its_friction_and_k_velocity_heads(section, area, radius):
    pipes = [SewerPipe("A", "Out", 60, 0.013, diameter=0.6, invert_up=10.1, invert_down=10, section=section)]
    sheet = storm(pipes, [SewerStructure("A", 14, flow=0.3, k=1.5), SewerStructure("Out", tailwater=12)], tailwater=11)
    head, slope = (0.3 / area) ** 2 / (2 * G), (0.3 / area * 0.013 / radius ** (2 / 3)) ** 2
    assert (*sheet.hgl_down, *sheet.hgl_up) == pytest.approx((12, 12 + 60 * slope))
    assert sheet.freeboard == pytest.approx([2 - 60 * slope - 1.5 * head])
    assert sheet.capacity_used == pytest.approx([(600 * slope) ** 0.5])
    assert sheet.columns["surcharge"] == pytest.approx([2 + max(60 * slope - 0.1, 0) - (0.4 if section else 0.6)])


@pytest.mark.parametrize(
    ("bench", "coeff"), [("flat", -0.05), ("depressed", 0), ("half", -0.05), ("full", -0.25), ("improved", -0.6)]
)
def test_a_drowned_access_hole_has_hec_22s_exit_entrance_bench_and_angle_losses(bench, coeff):
    """There is one inflow, which turns a right angle. The benches are those of its table 9.5."""
    pipes = [replace(pipe, diameter=0.3, invert_up=90, invert_down=90, angle=math.pi / 2) for pipe in PIPES]
    sheet = storm(pipes, [HOLES[0], SewerStructure("B", 102, bench=bench), HOLES[2]], tailwater=95)
    head = (0.05 / (math.pi * 0.0225)) ** 2 / (2 * G)
    assert sheet.columns["structure_loss"][1] == pytest.approx(0.2 * head * (1 + coeff + 4.5 * math.cos(math.pi / 4)))
    assert sheet.columns["exit_loss"] == pytest.approx([0.4 * head, head])


def test_a_steep_pipe_is_under_inlet_control_with_a_bench_and_a_plunge():
    """HEC-22's weir and orifice equations, its bench in shallow water, and its limit of ten diameters on a plunge."""
    pipes = [SewerPipe("A", "Out", 20, 0.013, diameter=0.3, invert_up=90, invert_down=80)]
    unit_flow = math.pi * 0.0225 * math.sqrt(G * 0.3)
    low, high = (
        storm(pipes, [replace(HOLES[0], flow=it * unit_flow, bench="half"), HOLES[2]]).columns for it in (0.3, 1.5)
    )
    depth = 1.6 * 0.3 * 0.3**0.67
    assert (*low["first_estimate"], *high["first_estimate"]) == pytest.approx((depth, 0.3 * 1.5**2))
    assert (*low["bench_coeff"], *low["plunge_coeff"]) == pytest.approx((-0.85, (3 - depth) / 0.3))


def test_a_designed_pipe_stays_within_the_discharge_intensity_that_hec_22_tested():
    holes = [replace(HOLES[0], flow=0.22), SewerStructure("B", 93)]
    assert storm(PIPES[:1], holes, structure_losses=0, max_velocity=9).diameter == [0.3]
    assert storm(PIPES[:1], holes, max_velocity=9).diameter == [0.375]


def test_a_flooded_structure_holds_the_pipe_above_to_its_rim_unless_it_is_bolted():
    pipes = [replace(pipe, diameter=0.3) for pipe in PIPES]
    spilling, bolted = (
        storm(pipes, [HOLES[0], replace(HOLES[1], bolted=it), HOLES[2]], 101.8, structure_losses=0)
        for it in (False, True)
    )
    friction = 40 * (0.15 * 0.013 / (math.pi * 0.0225 * 0.075 ** (2 / 3))) ** 2
    assert (spilling.hgl_down[0], bolted.hgl_down[0]) == pytest.approx((102, 101.8 + friction))


def test_an_overloaded_pipe_is_no_slower_and_no_shallower_than_at_its_capacity():
    """A circle carries its full-bore flow at 0.82 of its height, and 1.14 times as fast."""
    pipes = [SewerPipe("A", "Out", 100, 0.013, diameter=0.3, invert_up=100.1, invert_down=100)]
    velocity = 0.075 ** (2 / 3) * 0.001**0.5 / 0.013
    it = storm(pipes, [replace(HOLES[0], flow=1.01 * velocity * math.pi * 0.0225), HOLES[2]]).columns
    assert (*it["travel_time"], *it["hgl_down"] - 100) == pytest.approx((100 / (1.14 * velocity), 0.82 * 0.3), rel=1e-3)


def test_no_pipe_is_smaller_or_takes_less_than_one_above_and_an_outfall_needs_no_cover():
    holes = [SewerStructure("A", 103, 2000, runoff_coeff=0.9), SewerStructure("B", 102), SewerStructure("Out", 95)]
    sheet = storm([replace(PIPES[0], diameter=0.6), replace(PIPES[1], invert_down=94.6)], holes)
    assert list(sheet.diameter) == [0.6, 0.6] and sheet.flow == pytest.approx([0.18 * 1200 / 15**0.75 / 360] * 2)
    assert sheet.columns["cover_down"][1] < 0 < 0.9 - 1e-9 < sheet.columns["least_cover"][1]


def test_only_a_storm_sewer_starts_a_free_outfall_half_way_from_critical_depth_to_the_crown():
    pipes = [SewerPipe("A", "Out", 60, 0.013, diameter=0.6, invert_up=10.12, invert_down=10)]
    normal, critical = h.normal_depth(0.05, 0.013, 0.002, h.Circle(0.6)), h.critical_depth(0.05, h.Circle(0.6))
    assert storm(pipes, HOLES[::2]).hgl_down == pytest.approx([10 + (critical + 0.6) / 2], abs=1e-4)
    assert h.sanitary_sewer_design(pipes, HOLES[::2]).hgl_down == pytest.approx([10 + normal], abs=1e-4)


def test_the_profile_follows_uniform_flow_down_to_a_level_pool():
    pipes = [SewerPipe("A", "Out", 100, 0.013, diameter=1, invert_up=15, invert_down=10)]
    it = storm(pipes, HOLES[::2], tailwater=12).columns
    assert it["hgl_knee"] == pytest.approx([12], abs=1e-3)
    assert it["hgl_knee_distance"] == pytest.approx((3 + it["normal_depth"]) / 0.05, abs=0.02)


@pytest.mark.parametrize(("match", "drop"), [("crowns", 0.03 + 0.15), ("inverts", 0.03)])
def test_a_design_keeps_its_cover_and_drop(match, drop):
    sheet = storm(
        match=match, min_drop=0.03, min_cover=1.2, pipe_sizes=[0.45, 0.3, 0.2], structure_losses=0, allow_surcharge=True
    )
    assert list(sheet.diameter) == [0.3, 0.45]
    assert (sheet.invert_up[0], sheet.invert_down[0]) == pytest.approx((101.5, 100.5))
    assert sheet.invert_up[1] == pytest.approx(min(100.5 - drop, 102 - 1.2 - 0.45))
    assert sheet.columns["invert_depth"][0] == pytest.approx(1.5)


def test_a_pipe_on_flat_ground_has_the_slope_of_the_minimum_velocity_and_on_steep_ground_that_of_the_maximum():
    flat = storm(PIPES[:1], [HOLES[0], SewerStructure("B", 103)], level_step=1e-5)
    assert flat.slope == pytest.approx([(0.9 * 0.013 / 0.075 ** (2 / 3)) ** 2], rel=1e-3)
    assert storm(PIPES[:1], [HOLES[0], SewerStructure("B", 70)]).velocity == pytest.approx([4.5], rel=1e-3)


def test_a_system_is_not_enlarged_for_the_sake_of_one_with_another_outfall():
    """No size below the 200 mm pipe can stop A from flooding, while the second system needs several enlargements."""
    pipes = [SewerPipe("A", "B", 60, diameter=0.2), SewerPipe("B", "C", 30)]
    holes = [SewerStructure("A", 100.4, flow=0.1), SewerStructure("B", 100.2), SewerStructure("C", 100, tailwater=99.5)]
    other_pipes = [SewerPipe("D", "E", 30), SewerPipe("E", "F", 30)]
    others = [SewerStructure("D", 100.4, flow=0.1), SewerStructure("E", 100.2, flow=0.1), SewerStructure("F", 100)]
    limits = {"mannings_n": 0.013, "allow_surcharge": True, "min_freeboard": 0.3, "tailwater": 99.7}
    apart = [*storm(pipes, holes, **limits).diameter, *storm(other_pipes, others, **limits).diameter]
    assert list(storm(pipes + other_pipes, holes + others, **limits).diameter) == apart == [0.2, 0.375, 0.375, 0.525]


def test_a_stock_pipe_meets_the_minimum_diameter_by_its_nominal_size():
    assert storm(pipe_sizes=[0.29, 0.45]).diameter[0] == 0.45
    assert storm(pipe_sizes=[0.29, 0.45], nominal_sizes=[0.3, 0.45]).diameter[0] == 0.29
    thin, thick = (dict(stock_sizes(family, us=True).values()) for family in ("PVC SDR 35", "sch 160"))
    assert 12 * 0.0254 in thin.values() and not any(size for name, size in thick.items() if "12" in name)


def test_a_slow_area_contributes_in_proportion_to_a_shorter_storm():
    slow = SewerStructure("A", 103, 1e4, runoff_coeff=0.2, inlet_time=3600)
    structures = [slow, SewerStructure("B", 102, 1e4, 0.01, runoff_coeff=0.9, inlet_time=360), HOLES[2]]
    highest, whole = storm(PIPES, structures), storm(PIPES, structures, rational_flow="whole area")
    minutes = 60 + 80 / highest.velocity[0] / 60
    assert highest.flow[1] == pytest.approx(0.01 + 1200 / 16**0.75 / 360 * (0.9 + 0.2 * 6 / minutes))
    assert whole.flow[1] == pytest.approx(0.01 + 1200 / (minutes + 10) ** 0.75 / 360 * 1.1)


def test_a_bypass_runs_on_to_the_next_inlet_and_water_that_no_pipe_takes_is_listed():
    structures = [
        replace(HOLES[0], efficiency=0.6, bypass_to="B"),
        replace(HOLES[1], efficiency=0.5),
        SewerStructure("Out", flow=1),
    ]
    sheet = storm(PIPES, structures)
    assert sheet.flow == pytest.approx([0.03, 0.03 + 0.06]) and (sheet.bypassed, sheet.undrained) == ([1], [2])


def test_the_hamilton_sanitary_sheet():
    pipes = [
        SewerPipe("15A", "MH2", 90, diameter=0.3, slope=0.0115),
        SewerPipe("MH2", "end", 90, diameter=1.05, slope=0.003),
    ]
    structures = [
        SewerStructure("15A", 230, 32.8e4, population=3075),
        SewerStructure("MH2", 230, 139.64e4, population=15_728),
        SewerStructure("end"),
    ]
    criteria = SanitaryCriteria(mannings_n=0.015, flow_per_person=0.36 / 86_400, infiltration=4e-8, peaking="Babbitt")
    sheet = h.sanitary_sewer_design(pipes, structures, criteria)
    assert sheet.flow == pytest.approx([0.0643, 0.2868], abs=5e-5)
    assert sheet.columns["full_flow"] == pytest.approx([0.0899, 1.2963], abs=5e-5)


def test_an_area_flow_is_peaked_as_so_many_people():
    holes = [SewerStructure("A", 100, area=1e5, area_flow=5e-8), SewerStructure("B", 99)]
    sheet = h.sanitary_sewer_design(PIPES[:1], holes, SanitaryCriteria(flow_per_person=5e-6))
    assert sheet.flow == pytest.approx([3.8 * 0.005])


def test_the_default_stress_is_that_which_moves_grit():
    found = h.self_cleansing_slope(0.005, 0.2, 0.013)
    assert 998.2 * G * found.hydraulic_radius * found.slope == pytest.approx(0.0181 * 47.88, rel=1e-3)


def test_peak_factors_and_their_limits():
    assert h.sewage_peak_factor([1000, 100_000], min_factor=2.5) == pytest.approx([3.8, 2.5])
    assert h.sewage_peak_factor([10, 32_000], "Babbitt", max_factor=6) == pytest.approx([6, 2.5])


def test_a_half_full_pipe_has_a_stress_of_its_weight_times_a_quarter_of_its_diameter_times_its_slope():
    flow, stress = math.pi * 0.3**2 / 8 * 0.075 ** (2 / 3) * 0.004**0.5 / 0.013, 998.2 * G * 0.075 * 0.004
    assert h.self_cleansing_slope(flow, 0.3, 0.013, stress)[:3] == pytest.approx((0.004, 0.15, 0.075), rel=1e-4)
    overloaded = h.self_cleansing_slope(2 * flow, 0.3, 0.013, 0.5)
    assert overloaded.runs_full and overloaded.slope == pytest.approx(0.004)
    criteria = SanitaryCriteria(min_tractive_stress=stress, low_flow_share=0.5, level_step=1e-5)
    holes = [SewerStructure("A", 100, flow=2 * flow), SewerStructure("B", 100)]
    sheet = h.sanitary_sewer_design([replace(PIPES[0], diameter=0.3)], holes, criteria)
    assert (*sheet.slope, *sheet.columns["tractive_stress"]) == pytest.approx((0.004, stress), rel=1e-3)


def test_colebrook_white_gives_the_full_pipes_darcy_flow():
    pipes = [SewerPipe("A", "Out", 100, roughness=0.0006, diameter=0.3, slope=0.005)]
    full = h.sanitary_sewer_design(pipes, HOLES[::2]).columns["full_flow"]
    assert full == pytest.approx([h.darcy_flow(0.5, 0.3, 100, 0.0006, 1.0034e-6)], rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_default_criteria_are_the_sheets(seed):
    pipes, structures = random_system(seed, 15, fall=(-0.004, 0.1))
    sewers = [SewerPipe(*row[:4], angle=math.radians(row[4])) for row in pipes[1:]]
    inlets = [
        SewerStructure(name, rim, 1e4 * area, runoff_coeff=c, population=900)
        for name, rim, area, c, _ in structures[2:]
    ]
    holes = [*inlets, SewerStructure("S0", 100)]
    catchments = [row[:4] for row in structures]
    people = [["id", "rim", "people"], *([it.id, it.rim, it.population] for it in holes)]
    for name in ("flow", "diameter", "invert_down", "structure_egl"):
        expected = over("STORM_SEWER", pipes, catchments, RAIN, None, None, name)
        assert getattr(h.storm_sewer_design(sewers, holes, IDF), name) == pytest.approx(expected)
        expected = over("SANITARY_SEWER", pipes, people, None, None, name)
        assert getattr(h.sanitary_sewer_design(sewers, holes), name) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        (lambda: SewerPipe("A", "B", -80), "length must be more than zero"),
        (lambda: SewerPipe("A", "B", None), "length must be a finite number"),
        (lambda: SewerPipe("A", "B", 80, angle=90), "radians"),
        (lambda: SewerStructure("A", 100, runoff_coeff=73), "runoff_coeff must be at most 1"),
        (lambda: SewerStructure("A", 100, flow=math.nan), "flow must be a finite number"),
        (lambda: SewerStructure("A", 100, area=-1), "area must be zero or more"),
        (lambda: StormCriteria(match="soffits"), "crowns, inverts"),
        (lambda: StormCriteria(structure_losses="none"), "HEC-22"),
        (lambda: StormCriteria(min_diameter=300), "none of the pipe sizes"),
        (lambda: StormCriteria(min_velocity=5), "more than the maximum"),
        (lambda: StormCriteria(mannings_n=0.013, roughness=0), "clear one"),
        (lambda: storm([]), "at least one pipe"),
        (lambda: storm(tailwater=math.nan), "finite tailwater"),
        (lambda: storm(PIPES, HOLES[:2]), r"pipes\[1\]: one of its ends"),
        (lambda: storm(PIPES, [*HOLES, HOLES[0]]), "another has its id"),
        (lambda: storm([*PIPES, SewerPipe("Out", "A", 9)]), 'loop, through structures "A", "B", "Out"'),
        (lambda: storm([replace(PIPES[0], diameter=1, section=h.Trapezoid(1, 0, 0))]), "must be closed"),
        (lambda: storm([replace(PIPES[0], roughness=0.001)]), "not both"),
        (lambda: storm(PIPES, [replace(HOLES[0], tailwater=99), *HOLES[1:]]), "a pipe leaves it"),
        (lambda: storm(PIPES, [replace(HOLES[0], bypass_to="C"), *HOLES[1:]]), "bypass_to is not"),
        (lambda: h.storm_sewer_design(PIPES, HOLES, h.IdfTable([300, 600], [1e-5, 2e-5])), "idf"),
        (lambda: h.sanitary_sewer_design(PIPES, HOLES, SanitaryCriteria(peak_factor=0.5)), "at least 1"),
        (lambda: h.sanitary_sewer_design(PIPES, HOLES, SanitaryCriteria(max_peak_factor=0.5)), "less than the min"),
        (lambda: h.sewage_peak_factor(1000, "Gifft"), "Harmon, Babbitt"),
        (lambda: h.sewage_peak_factor(1000, min_factor=3, max_factor=2), "at most max_factor"),
    ],
)
def test_what_is_impossible_is_named(job, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        job()


@pytest.mark.parametrize("design", [storm, lambda *system: h.sanitary_sewer_design(*system)])
def test_a_flow_that_is_taken_out_comes_off_the_pipes_below(design):
    def drawn(flow):
        return design(PIPES, [HOLES[0], replace(HOLES[1], flow=flow, efficiency=0.5), HOLES[2]])

    assert drawn(-0.02).flow == pytest.approx([0.05, 0.03])
    assert drawn(-0.05 - 1e-17).flow.tolist() == [0.05, 0]
    with pytest.raises(h.HydraulicError, match=r"structures\[1\]: more flow is taken out"):
        drawn(-0.051)


def test_a_storm_sewer_needs_rain_only_for_an_area():
    assert h.storm_sewer_design(PIPES, HOLES, None).flow == pytest.approx([0.05, 0.15])
    with pytest.raises(h.HydraulicError, match="no rain"):
        h.storm_sewer_design(PIPES, [replace(HOLES[0], area=1e4, runoff_coeff=0.5), *HOLES[1:]], None)
