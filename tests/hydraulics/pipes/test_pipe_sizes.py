import subprocess
import sys

import numpy as np
import pytest
from fluids.piping import schedule_lookup

from xlhydro.hydraulics.pipes.stock.names import (
    SCHEDULES,
    UnknownPipe,
    find_schedule,
    find_stock_pipe,
    named_pipe,
    next_size_up,
)

INCH = 0.0254
FROM_FLUIDS = [it for it in SCHEDULES if it.series.startswith("NPS")]


@pytest.mark.parametrize(
    ("text", "inches"),
    [
        ("NPS 1-1/2 sch 40", 1.610),
        ("NPS 2", 2.067),
        ("DN 50 steel sch 40", 2.067),
        ("dn50 Sch.80", 1.939),
        ("50 mm NB sch 80", 1.939),
        ("2 in PVC sch 40", 2.067),
        ('2" Schedule 160', 1.687),
        ("2 sch 40", 2.067),
        ("sch 40 1/2 in", 0.622),
        ("PVC 80, 2-inch pipe", 1.939),
        ("12 in STD", 12.0),
        ("12 in sch 40 steel", 11.938),
        ("NPS 12 XS", 11.75),
        ("4 in 10S", 4.26),
        ("6 in HDPE SDR 11", 6.625 * 9 / 11),
        ("8 in C900 DR18", 9.05 * 16 / 18),
        ("16 in PVC C905 DR 25", 17.4 * 23 / 25),
    ],
)
def test_designations_give_the_catalogue_bore(text, inches):
    assert named_pipe(text).inside_diameter == pytest.approx(
        inches * INCH, rel=3e-3
    )  # the steel tables round to 0.1 mm


@pytest.mark.parametrize(
    "nominal",
    [
        1.5,
        "1.5",
        "1 1/2",
        "1-1/2",
        "1½",
        "1 ½",
        "1-½",
        "1–1/2”",
        '1.5"',
        "1 1/2 in.",
        "NPS\xa01½",
        "DN40",
        "40 mm",
        "3/2",
    ],
)
def test_sizes_as_people_type_them(nominal):
    assert find_stock_pipe(nominal).name == "NPS 1-1/2 sch 40"


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("40", [40, 40.0, "40", "sch 40", "SCH40", "Sched. 40", "Schedule-40", "carbon steel sch 40"]),
        ("STD", ["std", "Standard", "sch STD"]),
        ("XS", ["xs", "XH", "extra strong"]),
        ("10S", ["10s", "sch10S", "stainless 10S", "SS 10S", "stainless steel schedule 10S"]),
        ("PVC 40", ["pvc40", "sch 40 PVC", "uPVC schedule 40"]),
        ("PVC IPS SDR 13.5", ["PVC DR13.5", "SDR-13.5 PVC", "PVC SDR 13.5"]),
        ("PE DR 11", ["hdpe dr11", "PE SDR 11 IPS", "PE4710 SDR 11"]),
        ("metric PE100 SDR11", ["hdpe sdr11", "PE100 SDR11", "PE100 DR 11"]),
    ],
)
def test_schedules_as_people_type_them(name, spellings):
    assert {find_schedule(spelling).name for spelling in spellings} == {name}


@pytest.mark.parametrize(
    ("nominal", "schedule", "why"),
    [
        (20, None, 'write "DN 20"'),
        (7, None, "NPS 6 and NPS 8"),
        (0.2, None, "NPS 1/8 and NPS 1/4"),
        ("11/2", None, "no NPS 5.5"),
        ("DN 110", None, "DN 100 and DN 125"),
        (2, 20, "nearest: NPS 8"),
        (2, 45, '"40"'),
        (2, "SDR 21", '"PVC IPS SDR 21", "PE DR 21"'),
        (2, "stainless 40", '"40S"'),
        (2, "PE DR 11 DIPS", "not a pipe schedule"),
        ("2 in PVC", None, '"PVC 40"'),
        ("DN 100", "PE SDR 11", "nearest: 90 and 110"),
        ("DN 200 C900 DR 18", None, "inch sizes only"),
        ("6 in PE100 PN16", None, "metric sizes only"),
        ("160 PE100 SDR11 PN10", None, "not a pipe schedule"),
        ("160 PE100 SDR16 PN11", None, "not a pipe schedule"),
        ("25 PE100 SDR17", None, "nearest: 32"),
        ("160 PE100", None, "PE100 SDR11"),
        ("DN150 DI", None, "not a pipe schedule"),
        ("NPS 2 sch 80", 40, "one place only"),
        ("NPS 50 mm", None, "no nominal pipe size"),
        ("2 ft", None, "not a pipe schedule"),
        *((bad, None, "no nominal pipe size") for bad in ["1,5", "1,5 in", "1/0", "", "NPS", -2, np.nan, 1e300]),
    ],
)
def test_nothing_near_is_used_silently(nominal, schedule, why):
    with pytest.raises(UnknownPipe, match=why):
        find_stock_pipe(nominal, schedule)


@pytest.mark.parametrize(
    "text", ["-2 in sch 40", "- 2 in sch 40", "1 1 in sch 40", "2 in x 4 in sch 40", "1e1 in sch 40"]
)
def test_no_part_of_a_designation_is_dropped(text):
    with pytest.raises(UnknownPipe):
        named_pipe(text)


def test_a_plain_length_is_not_a_designation_and_does_not_load_the_tables():
    script = (
        "import sys; from xlhydro.hydraulics.pipes.stock.names import named_pipe as bore;"
        "print({bore(text) for text in ['200 mm', '2 in', '1 1/2\"', '2 ft 6 in', '5 inches', '', 'pipe']},"
        " 'fluids' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["{None}", "False"]


def test_the_inch_tables_are_consistent():
    printed = {
        (nps, round(bore, 1)) for table in schedule_lookup.values() for nps, bore in zip(*table[:2], strict=True)
    }
    steel = {pipe.nps: pipe.outside_diameter for pipe in find_schedule("STD").pipes}
    for schedule in FROM_FLUIDS:
        for pipe in schedule.pipes:
            if "C900" not in schedule.name:
                bores = [bore for nps, bore in printed if nps == pipe.nps]
                assert min(abs(np.array(bores) - 1000 * pipe.inside_diameter)) < 0.07, pipe.name
                assert pipe.outside_diameter == pytest.approx(steel.get(pipe.nps, pipe.nps * INCH), rel=3e-3)
            if "DR" in schedule.name and pipe.nps > 1.5:  # smaller pipes have a least wall instead
                assert pipe.outside_diameter / pipe.wall == pytest.approx(float(schedule.name.split()[-1]), rel=0.01)


def test_every_name_reads_back():
    for schedule in SCHEDULES:
        assert find_schedule(schedule.name) == schedule
        for pipe in schedule.pipes:
            assert named_pipe(pipe.name) is pipe
            assert pipe.dn is None or find_stock_pipe(f"DN {pipe.dn}", schedule.name) is pipe


def test_the_next_size_is_the_first_that_is_big_enough():
    for schedule in SCHEDULES:
        bores = np.array([pipe.inside_diameter for pipe in schedule.pipes])
        own = np.arange(len(bores))
        assert (next_size_up(bores / 0.3048 * 0.3048, schedule) == own).all()
        assert (next_size_up(bores - 1e-6, schedule) == own).all()
        assert (next_size_up(bores + 1e-6, schedule) == own + 1).all()
        assert next_size_up(np.nan, schedule) == len(bores)
