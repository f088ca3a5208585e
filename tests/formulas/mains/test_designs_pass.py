"""A design of a random main passes every check, also when it is typed back in, or names the one limit that binds."""

import re

import numpy as np
import pytest

from tests.support.calls import columns, number, refusal, report, warnings
from xlhydro.formulas import evaluate

STUDY, OK = "PIPELINE_DESIGN_STUDY", "OK: every check passes"
KINDS = ("gravity", "tanks", "pumped", "transient", "vessel")


class Main:
    """A seeded route and duty."""

    def __init__(self, kind, seed):
        rng, self.units = np.random.default_rng([KINDS.index(kind), seed]), "SI; flow=L/s; pressure=bar"
        pumped, length = kind in ("pumped", "vessel"), rng.uniform(1200, 6000)
        fall = {"tanks": rng.uniform(0.05, 0.1) * length + 150, "pumped": -rng.uniform(15, 70), "vessel": -30}
        fall, stations = fall.get(kind, rng.uniform(0.012, 0.03) * length), np.linspace(0, length, 25).round()
        hills = sum(rng.uniform(0, 5) * (np.cos(stations / rng.uniform(150, 900)) - 1) for _ in range(2))
        ground, flow = (500 + hills - fall * stations / length).round(2), round(float(np.exp(rng.uniform(1.5, 5))), 1)
        notes = {0: ("entrance", None), 14: (None, round(flow * rng.choice([0, 0.15]), 1)), 24: ("exit", None)}
        self.survey = [[*row, *notes.get(at, (None, None))] for at, row in enumerate(np.c_[stations, ground].tolist())]
        self.settings = {
            "supply": "Pump" if pumped else "Gravity",
            "design flow": flow,
            "source water level": round(500 + rng.uniform(0, 5), 1),
            "delivery water level": round(ground[-1] + rng.uniform(2, 8), 1),
            "cover": 1,
            "min pressure head": float(rng.choice([0, 2, 3])),
            "min velocity": float(rng.choice([0, 0.4, 0.6])),
            "max velocity": float(rng.choice([2, 3])),
            "closure time": 0 if kind == "vessel" else float(rng.choice([30, 60, 120])),
            "surge allowance": float(rng.choice([0, 0, 0.2])),
        }
        families = ["PE100", "uPVC", "C900"] if kind == "tanks" else ["PE100", "uPVC", "C900", "ISO DI"]
        self.design = {"choose from": str(rng.choice(families)), "price per kg": 3, "energy price": 0.08}
        self.surge = {"transient analysis": "On" if kind in ("transient", "vessel") else "Off"}
        self.surge |= {"air volume": round(flow * length / 30_000, 2)} if kind == "vessel" else {}

    def args(self, survey=None, pipes=("160 PE100 SDR11",), **changes):
        header = ["station", "ground", "fittings", "offtake", *(["pipe", "tank level"] if survey else [])]
        changes = {name.replace("_", " "): value for name, value in changes.items()}
        settings = self.settings | {"task": "Check mine" if survey else "Design it for me"} | changes
        listed = ([*map(list, each.items())] for each in (settings, self.design, self.surge))
        return [header, *(survey or self.survey)], [["name"], *([name] for name in pipes)], *listed

    def ask(self, part, args=None):
        return [*(args or self.args()), part, None, None, None, self.units]

    def verdict(self, *survey_and_pipes, **changes):
        return evaluate(STUDY, self.ask("verdict", self.args(*survey_and_pipes, **changes)))

    def typed_back(self):
        """The verdict of Check mine, given the figures as the sheets show them."""
        stretches, results = columns(STUDY, *self.ask("stretches")), report(STUDY, *self.ask("results"))
        rows, along = {row[0]: [*row, None, None] for row in self.survey}, np.array([it[:2] for it in self.survey]).T
        for start, pipe, tank in zip(stretches["from"], stretches["pipe"], stretches["tank_level"], strict=True):
            row = rows.setdefault(round(start), [round(start), float(np.interp(start, *along)), None, None, None, None])
            row[4:] = pipe, round(tank, 2) if tank else None
        pump = {"pump_head": round(results["pump_head"], 2)} if "pump_head" in results else {}
        return self.verdict([rows[at] for at in sorted(rows)], [*dict.fromkeys(stretches["pipe"])], **pump)


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in KINDS for seed in range(5)])
def test_a_design_passes_and_does_again_when_it_is_typed_in(kind, seed):
    main = Main(kind, seed)
    assert (main.verdict(), main.typed_back()) == (OK, OK)
    assert (report(STUDY, *main.ask("results"))["break_pressure_tanks"] > 0) == (kind == "tanks")


@pytest.mark.parametrize("kind", ["gravity", "tanks", "pumped"])
def test_so_too_in_whole_feet_and_hundredths(kind):
    main = Main(kind, 8)
    main.units, main.design = "US; flow=gpm", main.design | {"choose from": "C900", "max pressure": 100}
    main.settings |= {"design flow": 600, "min velocity": 1, "max velocity": 8}
    assert (main.verdict(), main.typed_back()) == (OK, OK)
    stretches, results = columns(STUDY, *main.ask("stretches")), report(STUDY, *main.ask("results"))
    figures = [*stretches["from"], *(100 * it for it in (*stretches["tank_level"], results.get("pump_head")) if it)]
    assert figures == pytest.approx(np.round(figures), abs=1e-6)


@pytest.mark.parametrize(("kind", "seed"), [("gravity", 31), ("pumped", 23), ("pumped", 29), ("tanks", 2)])
def test_a_surge_that_no_pipe_cures_is_given_a_closure_time_that_does(kind, seed):
    main = Main(kind, seed)
    verdict = main.verdict(closure_time=0)
    time = float(re.search(r"^Not OK. Surge .* at chainage .*no .*pipe.* cures it.*: take (\d+) s", verdict)[1])
    assert main.verdict(closure_time=time) == OK


def test_the_closure_time_that_is_advised_is_michauds():
    main = Main("gravity", 0)
    main.settings |= {"design flow": 20, "source water level": 540, "delivery water level": 500, "closure time": 0}
    survey, speed = [[at, 501, *[None] * 4] for at in (0, 2000)], 0.02 / (np.pi / 4 * 0.1308**2)
    # 2 L V / g T must not be more than the static head of 40 m.
    assert f"take {np.ceil(2 * 2000 * speed / 9.80665 / 40):.0f} s" in main.verdict(survey)


def route(seed):
    """PIPELINE_DESIGN's arguments before its limits."""
    main = Main("gravity", seed)
    levels = (main.settings[f"{end} water level"] for end in ("source", "delivery"))
    survey = [["station", "elevation"], *([station, ground - 1] for station, ground, *_ in main.survey)]
    return survey, main.settings["design flow"] / 1000, *levels


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("limit", "asked", "words", "pipes"),
    [
        ("min velocity", 2.9, "minimum velocity, 2.9 m/s", "PE100 SDR11"),
        ("max velocity", 0.002, "maximum velocity, 0.002 m/s", "PE100 SDR11"),
        ("max pressure", 2e4, "maximum pressure, 20000 Pa", "PE100 SDR11"),
        ("pressure margin", 6e5, "pressure margin, 600000 Pa", "PE100 SDR26"),
    ],
)
def test_the_limit_that_binds_is_named_with_a_figure_that_can_be_met(seed, limit, asked, words, pipes):
    why = refusal("PIPELINE_DESIGN", *route(seed), pipes, [[limit, asked]])
    assert why.startswith(f"the {words}, cannot be met:") and "chainage" in why and "short of head" not in why
    nearest = float(re.search(r"([\d.e+]+) (m/s|Pa)( at .*)?$", why)[1])
    assert isinstance(evaluate("PIPELINE_DESIGN", [*route(seed), pipes, [[limit, nearest]]]), list)
    beyond = nearest * (1.1 if asked > nearest else 0.9) + np.sign(asked - nearest) * 0.02
    assert limit == "max velocity" or words[:16] in refusal("PIPELINE_DESIGN", *route(seed), pipes, [[limit, beyond]])


def test_a_minimum_length_gives_way_unless_it_was_asked_for():
    # With 40 L/s the pipe must be larger than any in which 4 L/s runs fast enough.
    survey = [["station", "elevation", "offtake"], [0, 0, None], [40, -2, 0.036], [2000, -90, None]]
    args = survey, 0.04, 3, -88, "PE100 SDR11"
    assert columns("PIPELINE_DESIGN", *args, [["min velocity", 0.6]])["to"][0] >= 40
    why = refusal("PIPELINE_DESIGN", *args, [["min velocity", 0.6], ["min length", 1500]])
    assert why.startswith("the minimum length, 1500 m, cannot be met")


@pytest.mark.parametrize("seed", range(4))
def test_given_a_closure_time_the_formula_bears_michauds_surge(seed):
    args = *route(seed), "PE100", [["closure time", 40]]
    design, (stations, levels) = columns("PIPELINE_DESIGN", *args), np.transpose(args[0][1:])
    for start, end, rating in zip(design["from"], design["to"], design["pressure_rating"], strict=True):
        along = np.linspace(start, end, 50)
        static, rise = args[2] - np.interp(along, stations, levels), 2 * along * max(design["max_velocity"]) / 392.266
        assert (static + rise).max() * 9789 <= rating and (static >= rise).all()
    assert "surge" not in warnings("PIPELINE_DESIGN", *args)
    assert "below the atmosphere" in warnings("PIPELINE_DESIGN", *args[:-1], [["closure time", 0]])


@pytest.mark.parametrize("units", ["SI", "US"])
def test_two_sizes_come_in_whole_lengths_that_use_all_the_head_they_can(units):
    rng, sizes = np.random.default_rng(3), [[f"{size} PE100 SDR17"] for size in (90, 110, 160, 200, 250)]
    for flow, head, total in rng.uniform((10, 15, 800), (40, 50, 4000), (20, 3)).round().tolist():
        found = report("PIPELINE_SIZE", f"{flow} L/s", head, total, "0.1 mm", sizes, units)
        large, small = (
            number("DARCY_HL", f"{flow} L/s", found[f"{it}_diameter"], 1, "0.1 mm", units) for it in ("large", "small")
        )
        whole = round(found["small_length"])
        assert (found["small_length"], found["large_length"]) == pytest.approx((whole, total - whole))
        assert head - (small - large) < large * (total - whole) + small * whole <= head


def test_a_pump_lifts_over_a_crest_and_the_pipe_behind_bears_the_water_that_stands_there():
    main = Main("pumped", 0)
    main.settings |= {"design flow": 20, "source water level": 0, "delivery water level": 12, "min pressure head": 2}
    survey = [[station, ground, *[None] * 4] for station, ground in ((0, -1), (1000, 41), (1500, -19), (2000, 11))]
    results = report(STUDY, *main.ask("results", main.args(survey, water_temperature=20)))
    lost, moving = number("DARCY_HL", 0.02, 0.1308, 1000, "pe"), (0.02 / (np.pi / 4 * 0.1308**2)) ** 2 / 19.6133
    assert results["pump_head"] == pytest.approx(40 + 2 + lost + moving)
    assert results["max_static_pressure"] == pytest.approx(60 * 0.09789, rel=1e-4)
    profile = [["station", "elevation", "diameter", "pump head"], [0, 0, "160 PE100 SDR11", 60]]
    profile += [[station, level, None, None] for station, level in ((1000, 40), (5000, -20))]
    assert columns("PIPELINE_HGL", profile, 0.02, 0, None, None)["hgl"][-1] < 10
    assert evaluate("PIPELINE_HGL", [profile, 0.02, 0, None, None, "static_head"])[-1] == [40]


def test_a_steep_survey_is_measured_on_the_slope():
    main = Main("gravity", 0)
    main.settings |= {"design flow": 20, "source water level": 125, "delivery water level": 5, "closure time": 60}
    survey = [[0, 120, *[None] * 4], [160, 0, *[None] * 4]]
    assert report(STUDY, *main.ask("results", main.args(survey)))["pipe_length"] == pytest.approx(200)
    assert main.verdict(survey) == OK
