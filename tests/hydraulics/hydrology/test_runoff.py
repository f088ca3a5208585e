"""Rain, travel times and the modified rational method, through the public names."""

import numpy as np
import pytest

from xlhydro import hydraulics as h

FOOT, INCH, MM_PER_HOUR = 0.3048, 0.0254, 1 / 3.6e6
TABLE = h.IdfTable([300, 1200, 1800, 7200], np.array([180, 115, 90, 35]) * MM_PER_HOUR)
EQUATION = h.IdfEquation(a=1500 * MM_PER_HOUR, b=10, c=0.5, tick=60)


def test_intensity_is_straight_on_log_paper_or_follows_its_equation():
    between = 115 * (90 / 115) ** (np.log(1.25) / np.log(1.5))
    beyond = 35 * 35 / 90
    assert h.rain_intensity([1200, 1500, 28_800], TABLE) / MM_PER_HOUR == pytest.approx([115, between, beyond])
    assert h.rain_intensity(900, EQUATION) / MM_PER_HOUR == pytest.approx(300)


def test_tr_55s_example_3_1():
    assert h.sheet_flow_time(100 * FOOT, 0.01, 0.24, 3.6 * INCH) / 3600 == pytest.approx(0.30, abs=0.005)
    assert h.shallow_flow_time(1400 * FOOT, 0.01, 0.491) / 3600 == pytest.approx(0.24, abs=0.005)
    assert h.channel_flow_time(7300 * FOOT, 0.005, 0.05, 27 / 28.2 * FOOT) / 3600 == pytest.approx(0.99, abs=0.005)


def test_kirpich_in_its_si_form_and_the_rational_method():
    assert h.kirpich_time(1000, 0.05) / 60 == pytest.approx(0.0195 * 1000**0.77 / 0.05**0.385, rel=2e-3)
    assert h.rational_flow([0.73, 0], 180 * MM_PER_HOUR, 5300) == pytest.approx([0.73 * 180 * 0.53 / 360, 0])


def test_a_modified_rational_storm_holds_all_its_runoff():
    storm = h.modified_rational_hydrograph(0.6, 2e4, 600, 1800, TABLE)
    assert list(storm.time) == [0, 600, 1800, 2400] and storm.flow == pytest.approx([0, 0.3, 0.3, 0])
    assert storm.volume == pytest.approx(0.6 * 2e4 * 0.045)
    triangle = h.modified_rational_hydrograph(0.6, 2e4, 1800, 1800, TABLE)
    assert list(triangle.time) == [0, 1800, 3600] and triangle.flow == pytest.approx([0, 0.3, 0])


def test_storms_run_from_the_time_of_concentration_to_the_end_of_the_curve():
    minutes = [each.storm_duration / 60 for each in h.modified_rational_storms(0.6, 2e4, 29 * 60, TABLE)]
    assert minutes == [29, 40, 50, 60, 75, 90, 120]
    assert h.modified_rational_storms(0.6, 2e4, 600, EQUATION)[-1].storm_duration == 86_400


@pytest.mark.parametrize(
    ("solver", "args", "reason"),
    [
        (h.rational_flow, (73, 5e-5, 100), "runoff_coeff must be at most 1"),
        (h.kirpich_time, (100, 0), "slope must be more than zero"),
        (h.rain_intensity, (0, TABLE), "duration must be more than zero"),
        (h.rain_intensity, (600, h.IdfTable([600, 300], [1e-5, 2e-5])), "rising durations"),
        (h.rain_intensity, (600, h.IdfTable([300, 600], [1e-5, 2e-5])), "do not rise"),
        (h.rain_intensity, (600, h.IdfEquation(-1, 10, 0.5, 60)), "must be positive"),
        (h.modified_rational_hydrograph, (0.6, 2e4, 600, 300, TABLE), "at most the duration"),
        (h.modified_rational_storms, (60, 2e4, 600, TABLE), "runoff_coeff"),
        (h.Hydrograph, ([0, 60, 60], [0, 1, 0]), r"inflow\[2\]: its time is not after"),
        (h.Hydrograph, ([0, 60], [0, -1]), "flow must not be infinite or negative"),
        (h.Hydrograph, ([0, 60], [0, None]), "give its time and flow"),
        (h.Hydrograph, ([0, 60], [0, 1, 0]), "list of 2 numbers"),
    ],
)
def test_what_is_impossible_is_named(solver, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        solver(*args)
