"""Calibrations, audits and field measurements against closed forms and the truth behind invented readings."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.support.gaugings import down
from xlhydro import hydraulics as h
from xlhydro import udfs
from xlhydro.hydraulics.gauging.rating import round_step
from xlhydro.hydraulics.gauging.statistics import gauging_weights

G = 9.80665
HEADS = np.linspace(0.1, 0.4, 16)
SCATTER = np.exp(np.random.default_rng(1).normal(0, 0.01, 16))
FLOWS = 1.4 * HEADS**2.5 * SCATTER
NOTCH = h.MeasuringWeir("v-notch", math.pi / 2)
SHARP = 2 / 3 * (2 * G) ** 0.5 * HEADS**1.5


@pytest.mark.parametrize(
    ("kind", "more", "ideal", "standard", "coefficient"),
    [
        ("rectangular", {}, 2 * SHARP, 0.62, 0.7 * 2.95246),
        ("contracted rectangular", {}, (2 - 0.2 * HEADS) * SHARP, 0.62, 0),
        ("cipolletti", {}, 2 * SHARP, 1.859 / 2.95246, 0.7 * 2.95246),
        ("trapezoidal", {"side_slope": 1.5}, (2 + 0.8 * 1.5 * HEADS) * SHARP, 0.62, 0),
        ("sutro", {"base_height": 0.03}, 2 * (2 * G * 0.03) ** 0.5 * (HEADS - 0.01), 0.62, 0),
        ("broad-crested", {}, 2 * SHARP / 3**0.5, 0.85, 0.7 * 1.70460),
        ("ogee", {}, 2 * SHARP, 2.2 / 2.95246, 0.7 * 2.95246),
        ("orifice", {}, math.pi * (2 * G * HEADS) ** 0.5, 0.6, 0),
    ],
)
def test_a_calibration_gives_back_the_cd_of_its_runs(kind, more, ideal, standard, coefficient):
    fit = h.calibrate_weir(HEADS + 10, 0.7 * ideal, h.MeasuringWeir(kind, 2, zero_head=10, **more))
    found = (fit.cd.value, fit.standard_cd, fit.difference, fit.coefficient or 0)
    assert found == pytest.approx((0.7, standard, 0.7 / standard - 1, coefficient), rel=1e-4)


def test_a_notchs_interval_is_students_and_its_standard_is_shens():
    logs = np.log(FLOWS / (8 / 15 * (2 * G) ** 0.5 * HEADS**2.5))
    fit = h.calibrate_weir(HEADS.tolist(), FLOWS.tolist(), NOTCH)
    assert fit.cd[1:] == pytest.approx(np.exp(stats.t.interval(0.95, 15, logs.mean(), stats.sem(logs))))
    assert fit.scatter == pytest.approx(logs.std(ddof=1))
    assert fit.standard_cd == pytest.approx(stats.gmean(0.578 * (1 + 0.00088 / HEADS) ** 2.5), rel=0.001)
    assert (fit.cd_change, fit.strays.any()) == (0, False)


def test_a_calibration_marks_a_stray_run_and_a_cd_that_changes_with_head():
    strays = h.calibrate_weir(HEADS, FLOWS * np.r_[1.45, 1.6, 0.6, np.ones(13)], NOTCH).strays
    assert np.flatnonzero(strays).tolist() == [1, 2]
    changes = [h.calibrate_weir(HEADS, 1.4 * HEADS**power, NOTCH).cd_change for power in (2.53, 2.55, 2.4)]
    assert changes == pytest.approx([0, 4**0.05 - 1, 4**-0.1 - 1])


def test_a_change_of_cd_is_measured_from_the_crest_and_must_stand_out_from_the_scatter():
    on_a_datum = h.calibrate_weir(HEADS + 10, 1.4 * HEADS**2.6, h.MeasuringWeir("v-notch", math.pi / 2, zero_head=10))
    assert on_a_datum.cd_change == pytest.approx(4**0.1 - 1)
    assert h.calibrate_weir(HEADS, 1.4 * HEADS**2.6 * np.resize([1.3, 1, 1, 1.3], 16), NOTCH).cd_change == 0


def test_a_flow_with_no_uncertainty_has_the_median_one():
    weights = gauging_weights(np.array([1.0, 2, 4, 8]), np.array([0.01, 0.04, 0.16, np.nan]))
    assert weights / weights[1] == pytest.approx([4, 1, 0.25, 1])


@pytest.mark.parametrize(("high", "step"), [(0.3, 0.001), (0.6, 0.002), (0.8, 0.005), (2, 0.01)])
def test_a_rating_table_takes_the_finest_round_step_that_fits_its_page(high, step):
    assert round_step(0, high, lines=35) == pytest.approx(step)


def test_a_ratings_scatter_is_the_root_mean_square_of_its_misses():
    _, (squares,), *_ = np.polyfit(np.log(HEADS), np.log(FLOWS), 1, full=True)
    assert h.fit_rating(HEADS, FLOWS, zero_head=0).scatter == pytest.approx((squares / 16) ** 0.5)


def test_uncertainties_weight_a_fit_as_their_inverse_squares():
    fit = h.calibrate_weir([1, 1], [1, 2], h.MeasuringWeir("rectangular", 1.5 / (2 * G) ** 0.5), [0.01, 0.04])
    assert fit.cd.value == pytest.approx(2**0.2)
    rating = h.fit_rating(HEADS, FLOWS, zero_head=0, uncertainties=FLOWS * HEADS)
    assert rating.exponent().value == pytest.approx(np.polyfit(np.log(HEADS), np.log(FLOWS), 1, w=1 / HEADS)[0])


def test_a_rating_gives_back_its_law_and_is_the_sheets():
    rating = h.fit_rating(HEADS.tolist(), (3 * (HEADS - 0.05) ** 1.7).tolist())
    assert [rating.coefficient().value, rating.exponent().value, rating.zero_head().value] == pytest.approx(
        [3, 1.7, 0.05]
    )
    assert rating.flow([0, 1.05]) == pytest.approx([0, 3])
    sheet = udfs.RATING_Q(0.33, down(HEADS), down(FLOWS), None, 2, None, None, None, 0.25)
    assert h.fit_rating(HEADS, FLOWS, segments=2, breaks=[0.25]).flow(0.33) == pytest.approx(sheet, rel=1e-12)


def test_an_audit_tells_a_slipped_flow_from_a_slipped_head_and_a_plain_error():
    heads, flows = HEADS.copy(), FLOWS.copy()
    heads[3], flows[7], flows[11] = 10 * heads[3], flows[7] / 100, 1.3 * flows[11]
    audit = h.audit_gaugings(heads, flows, zero_head=0)
    assert np.flatnonzero(audit.outlier).tolist() == [3, 7, 11]
    assert audit.slips == {3: ("head", 10), 7: ("flow", 0.01)}
    assert np.flatnonzero(~np.isnan(audit.estimate)).tolist() == [7, 11]
    assert audit.estimate[[7, 11]] == pytest.approx(1.4 * HEADS[[7, 11]] ** 2.5, rel=0.01)
    assert (audit.deviation[11], audit.shift[3]) == pytest.approx((0.3, -9 * HEADS[3]), rel=0.05)


def test_an_audit_flags_three_percent_among_exact_readings_but_never_under_two():
    flows = 1.4 * HEADS**2.5 * SCATTER**0.01 * np.r_[np.ones(6), 1.03, 1.015, np.ones(8)]
    assert np.flatnonzero(h.audit_gaugings(HEADS, flows, zero_head=0).outlier).tolist() == [6]


def test_an_audit_offers_no_estimate_for_a_flow_below_the_zero():
    audit = h.audit_gaugings(np.r_[-0.2, HEADS[1:]], FLOWS, zero_head=0)
    assert audit.outlier[0] and np.isnan(audit.estimate[0])


def test_an_audit_fits_only_what_is_included_and_flags_an_impossible_flow():
    audit = h.audit_gaugings(HEADS, np.r_[-0.01, 0, FLOWS[2:]], zero_head=0, include=[*[True] * 15, False])
    assert (audit.trend.count, np.flatnonzero(audit.outlier).tolist()) == (13, [0, 1])


@pytest.mark.parametrize(("change", "drifts"), [(0.1, True), (-0.1, True), (0.015, False)])
def test_an_audit_measures_a_steady_drift(change, drifts):
    elapsed = np.random.default_rng(2).permutation(16) / 15
    audit = h.audit_gaugings(HEADS, 1.4 * HEADS**2.5 * (1 + change) ** elapsed, zero_head=0, times=3e7 * elapsed)
    assert (audit.total_drift, audit.drifts) == (pytest.approx(change), drifts)


def test_verticals_by_each_method():
    verticals = ([1, 2, 3, 4.5, 5], [0, 0.4, 0.7, 0.5, 0], [0, 0.3, 0.5, 0.4, 0])
    mid = h.velocity_area_flow(*verticals)
    assert (mid.flow, mid.area, mid.width, mid.mean_velocity) == pytest.approx((0.7575, 1.775, 4, 0.7575 / 1.775))
    assert mid.shares == pytest.approx(np.array([0, 0.12, 0.4375, 0.2, 0]) / 0.7575)
    assert h.velocity_area_flow(*verticals, "mean-section", factors=0.5).flow == pytest.approx(0.68 / 2)


def test_a_tracer_gives_back_the_flow_that_diluted_it():
    plateau = (0.25 * 0.012 + 0.01 * 2) / 0.26
    assert h.constant_rate_dilution_flow(0.01, 2, plateau, 0.012) == pytest.approx(0.25)
    times = np.arange(0, 1200, 2.0)
    seen = 0.02 + 3 / 0.4 * stats.gamma.pdf(times, 6, scale=30)
    assert h.slug_dilution_flow(3, times, seen, 0.02) == pytest.approx(0.4)
    assert h.slug_dilution_flow(0.5, times, seen, 0.02, strength=6.02) == pytest.approx(0.4)


def test_a_record_gives_its_volume_in_either_order():
    record = h.FlowRecord(volume=6750, duration=3600, mean_flow=1.875, peak_flow=3)
    assert h.flow_volume([100, 1000, 1900, 3700], [1, 3, 2, 1]) == record
    assert h.flow_volume([3700, 1900, 1000, 100], [1, 2, 3, 1]) == record


def test_marks_in_a_uniform_reach_give_mannings_flow():
    flood = h.slope_area_flow([h.FloodSection(x, 9 - x / 1000, 80, 10, 0.04, top_width=20) for x in (0, 300, 400)])
    flow = 80 * 8 ** (2 / 3) * 0.001**0.5 / 0.04
    assert [flood.flow, *flood.reach_flows] == pytest.approx([flow] * 3)
    assert flood.froude_numbers == pytest.approx(flow / 80 / (G * 4) ** 0.5)


@pytest.mark.parametrize(("areas", "recovered"), [((30, 20), 1), ((20, 30), 0.5)])
def test_only_a_widening_reach_wastes_velocity_head(areas, recovered):
    drop = (1.1 * (30 / areas[0]) ** 2 - (30 / areas[1]) ** 2) / (2 * G)
    upper = h.FloodSection(0, 30**2 * 200 / (800 * 1200) - recovered * drop, areas[0], None, None, 800, 1.1)
    flood = h.slope_area_flow([upper, h.FloodSection(200, 0, areas[1], conveyance=1200)])
    assert (flood.flow, *flood.velocity_head_drops) == pytest.approx((30, drop))


def marks(*rows):
    return ([h.FloodSection(station, level, area, conveyance=800) for station, level, area in rows],)


@pytest.mark.parametrize(
    ("name", "args", "reason"),
    [
        ("fit_rating", (HEADS, FLOWS[1:]), "same length"),
        ("fit_rating", (HEADS, FLOWS[::-1]), "do not rise"),
        ("fit_rating", (HEADS, FLOWS, 0.1), "above zero_head"),
        ("fit_rating", (HEADS, FLOWS, None, 1.5), "segments must be"),
        ("fit_rating", (HEADS, FLOWS, None, 1, [0.2]), "one fewer"),
        ("fit_rating", (HEADS[:3], FLOWS[:3]), "at least 4 readings"),
        ("audit_gaugings", (HEADS[:4], FLOWS[:4]), "at least 5 readings"),
        ("calibrate_weir", ([0.2], [0.02], NOTCH), "at least 2 runs"),
        ("calibrate_weir", (HEADS, FLOWS, h.MeasuringWeir("v-notch", 90)), "radians"),
        ("calibrate_weir", (HEADS, FLOWS, h.MeasuringWeir("vee", 1)), "v-notch"),
        ("calibrate_weir", (HEADS, FLOWS, h.MeasuringWeir("sutro", 1)), "needs base_height"),
        ("calibrate_weir", (HEADS, FLOWS, h.MeasuringWeir("contracted rectangular", 0.1)), "check its size"),
        ("velocity_area_flow", ([0, 2, 1], [0, 1, 0], [0, 1, 0]), "in order"),
        ("velocity_area_flow", ([0, 1, 2], [0, 0, 0], [0, 1, 0]), "depths"),
        ("velocity_area_flow", ([0, 1, 2], [0, 1, 0], [0, 1, 0], "mid"), "mid-section"),
        ("constant_rate_dilution_flow", (0.01, 2, 0.01, 0.012), "between"),
        ("slug_dilution_flow", (3, [0, 60, 120], [1, 1, 1], 1), "above background"),
        ("slug_dilution_flow", (3, [0, 60, 120], [1, 5, 1], 1, 4), "strength"),
        ("flow_volume", ([5, 5], [1, 2]), "in order"),
        ("slope_area_flow", ([],), "two or more"),
        ("slope_area_flow", marks((0, 2, 20), (200, 1, 20), (100, 0, 20)), "in order"),
        ("slope_area_flow", marks((0, 1, 20), (200, 2, 20)), "upstream first"),
        ("slope_area_flow", marks((0, 2, 20), (200, 1, -20)), "above zero"),
        ("slope_area_flow", marks((0, 2, 2), (200, 1, 20)), "widens"),
        ("slope_area_flow", ([h.FloodSection(0, 2, 20, 15), h.FloodSection(99, 1, 20, 15)],), "and n"),
    ],
)
def test_impossible_measurements_are_refused(name, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        getattr(h, name)(*args)
