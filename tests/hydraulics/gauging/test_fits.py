"""Ratings and coefficients against brute force, scipy, and the truth behind seeded gaugings."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

from tests.support.gaugings import STATIONS, gaugings
from xlhydro.hydraulics.gauging import power_law
from xlhydro.hydraulics.gauging.calibration import MeasuringWeir, calibrate_weir
from xlhydro.hydraulics.gauging.rating import Rating, RatingForm


def squares(columns, logs):
    design = np.column_stack([np.ones(len(logs)), *columns])
    return ((logs - design @ np.linalg.lstsq(design, logs)[0]) ** 2).sum()


def two_controls(heads):
    return np.where(heads < 0.7, 3 * (heads - 0.1) ** 2.5, 3 * 0.6**2.5 * (np.maximum(heads - 0.5, 0) / 0.2) ** 1.6)


def covered(trial, count):
    rng = np.random.default_rng(2024)
    return np.mean([[found.low <= truth <= found.high for found, truth in trial(rng)] for _ in range(count)], axis=0)


@pytest.mark.parametrize("station", STATIONS)
def test_no_zero_level_fits_real_gaugings_better(station):
    heads, flows = gaugings(station)
    zeros = heads.min() - np.ptp(heads) * np.geomspace(1e-5, 100, 3000)
    brute = min(squares([np.log(heads - zero)], np.log(flows)) for zero in zeros)
    fits = [(Rating(heads, flows, RatingForm(None, segments)).residuals ** 2).sum() for segments in (1, 2, 3)]
    assert brute >= fits[0] >= fits[1] >= fits[2]


def test_green_river_changes_control_where_brute_force_says():
    heads, flows = gaugings("green_channel")
    brute = {
        at: min(
            squares([np.log(np.minimum(heads, at) - low), np.log(np.maximum(heads, at) - high)], np.log(flows))
            for low in np.linspace(-2, 2, 11)
            for high in np.linspace(0.5, 2.5, 41)
        )
        for at in np.arange(2.6, 7, 0.15)
    }
    rating = Rating(heads, flows, RatingForm(None, 2))
    assert (rating.residuals**2).sum() <= min(brute.values())
    assert rating.start(1).value == pytest.approx(min(brute, key=brute.get), abs=0.2)
    # The station's notes say 3.70 ft. There is one gauging between 3.73 and 4.43 ft, so the fit cannot place it well.
    assert rating.start(1).low == pytest.approx(3.7, abs=0.05)
    surveyed = Rating(heads, flows, RatingForm(None, 2, (3.7,)))
    assert surveyed.start(1).value == pytest.approx(3.7)
    assert surveyed.residuals.std() < 0.02


@pytest.mark.parametrize(("count", "noise", "zero"), [(25, 0.05, None), (8, 0.02, None), (6, 0.05, 0.2)])
def test_a_ratings_intervals_cover_the_truth_95_times_in_100(count, noise, zero):
    def trial(rng):
        heads = 0.2 + np.geomspace(0.1, 1.5, count) * rng.uniform(0.9, 1.1, count)
        rating = Rating(heads, 3 * (heads - 0.2) ** 2 * np.exp(rng.normal(0, noise, count)), RatingForm(zero))
        yield from ((rating.coefficient(), 3), (rating.exponent(), 2))
        yield from ((rating.band(1.2, prediction=False), 3), (rating.band(1.2), 3 * np.exp(rng.normal(0, noise))))
        if zero is None:
            yield rating.zero_head(), 0.2

    assert covered(trial, 1200) == pytest.approx(0.95, abs=0.02)


def test_the_band_of_two_segments_covers_new_gaugings():
    def trial(rng):
        heads = rng.uniform(0.2, 2, 40)
        rating = Rating(heads, two_controls(heads) * np.exp(rng.normal(0, 0.03, 40)), RatingForm(None, 2))
        new = rng.uniform(heads.min(), heads.max(), 50)
        band, flows = rating.band(new), two_controls(new) * np.exp(rng.normal(0, 0.03, 50))
        return np.mean((band.low < flows) & (flows < band.high))

    rng = np.random.default_rng(2024)
    assert np.mean([trial(rng) for _ in range(60)]) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_interval_of_cd_covers_the_truth_95_times_in_100(weighted):
    noise = np.linspace(0.01, 0.06, 6) if weighted else np.full(6, 0.03)
    weir = MeasuringWeir("rectangular", 1.5 / (2 * 9.80665) ** 0.5)  # At a head of 1 m, its flow equals its cd.

    def trial(rng):
        flows = 0.6 * np.exp(rng.normal(0, noise))
        yield calibrate_weir(np.ones(6), flows, weir, noise * flows if weighted else None).cd, 0.6

    assert covered(trial, 3000) == pytest.approx(0.95, abs=0.02)


def test_weighted_segments_and_their_intervals_are_scipys():
    def logs(heads, log_c, m, zero, upper_m, upper_zero, start):
        upper = upper_m * np.log((np.maximum(heads, start) - upper_zero) / (start - upper_zero))
        return log_c + m * np.log(np.minimum(heads, start) - zero) + upper

    rng = np.random.default_rng(3)
    heads, noise = np.linspace(0.2, 2, 50), rng.uniform(0.01, 0.04, 50)
    flows = two_controls(heads) * np.exp(rng.normal(0, noise))
    best, covariance = curve_fit(logs, heads, np.log(flows), [1.1, 2.5, 0.1, 1.6, 0.5, 0.7], noise)
    rating = Rating(heads, flows, RatingForm(None, 2), noise**-2)
    ours = [np.log(rating.coefficient()), rating.exponent(), rating.zero_head()]
    ours += [rating.exponent(1), rating.zero_head(1), rating.start(1)]
    reach = stats.t.ppf(0.975, 44) * np.sqrt(np.diag(covariance))
    assert np.array(ours) == pytest.approx(np.transpose([best, best - reach, best + reach]), rel=1e-4)

    def upper_log_c(log_c, m, zero, upper_m, upper_zero, start):
        return log_c + m * np.log(start - zero) - upper_m * np.log(start - upper_zero)

    slopes = np.array([(upper_log_c(*best + step) - upper_log_c(*best)) / 1e-7 for step in 1e-7 * np.eye(6)])
    high = upper_log_c(*best) + stats.t.ppf(0.975, 44) * np.sqrt(slopes @ covariance @ slopes)
    assert np.log(rating.coefficient(1).high) == pytest.approx(high, rel=1e-4)


@pytest.mark.parametrize("count", [30, 2000])
def test_three_exact_controls_are_recovered_and_joined(count):
    heads = np.linspace(0.2, 3, count)
    flows = np.where(heads < 1.8, two_controls(heads), two_controls(1.8) * (np.maximum(heads - 1.4, 0) / 0.4) ** 1.4)
    rating = Rating(heads, flows, RatingForm(None, 3))
    assert [rating.start(at).value for at in (1, 2)] == pytest.approx([0.7, 1.8], abs=1e-4)
    assert [rating.exponent(at).value for at in range(3)] == pytest.approx([2.5, 1.6, 1.4], rel=1e-3)
    assert rating.head(rating.flow(heads)) == pytest.approx(heads, rel=1e-9)
    for start in (rating.start(1).value, rating.start(2).value):
        assert rating.flow(start + 1e-12) == pytest.approx(rating.flow(start - 1e-12), rel=1e-9)


def test_a_high_datum_and_the_order_of_the_rows_change_nothing():
    heads = np.linspace(0.2, 2, 20)
    flows = two_controls(heads) * np.exp(np.random.default_rng(5).normal(0, 0.03, 20))
    plain, moved = (Rating(*pair, RatingForm(None, 2)) for pair in ((heads, flows), (heads[::-1] + 2500, flows[::-1])))
    assert moved.flow(heads + 2500) == pytest.approx(plain.flow(heads), rel=1e-5)


def test_a_fit_solves_its_normal_equations_to_the_last_digits():
    """Or else two processors would store different deviations in a workbook."""
    random = np.random.default_rng(1)
    for _ in range(40):
        x = np.array([0, *np.sort(random.random(10)), 1])
        y = 1.6 * np.log(x + 0.3) + random.normal(0, 0.01, 12)
        found = power_law.fit(x, y, np.ones(12), power_law.Constraints(1))
        assert np.abs((power_law.curve(found, x) - y) @ power_law.gradient(found, x)).max() < 3e-11
