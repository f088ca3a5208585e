"""The options and times of an EPANET input file, by our names for them."""

from collections.abc import Sequence
from typing import Any

from xlhydro.hydraulics.networks.epanet.controls import seconds_of
from xlhydro.hydraulics.networks.epanet.model import FLOWS, FRICTION_LAWS, PRESSURES
from xlhydro.importers.inp_files import InputLine, is_figure
from xlhydro.problems import HydraulicError

# By how their words start, as EPANET reads them; then the default that it gives each.
_NUMBERS = {
    ("SPEC", ""): ("specific_gravity", 1),
    ("VISC",): ("viscosity", 1),
    ("TRIA",): ("trials", 200),
    ("ACCU",): ("accuracy", 0.001),
    ("CHECKF",): ("check_frequency", 2),
    ("MAXCHECK",): ("max_check", 10),
    ("DAMPLIMIT",): ("damp_limit", 0),
    ("HEADERROR",): ("max_head_error", 0),
    ("FLOWCHANGE",): ("max_flow_change", 0),
    ("DEMA", ""): ("demand_multiplier", 1),
    ("EMIT", ""): ("emitter_exponent", 0.5),
    ("MINI", ""): ("no_demand_pressure", 0),
    ("REQ", ""): ("full_demand_pressure", 0.1),
    ("PRES", "EXP"): ("pressure_exponent", 0.5),
}
_CHOICES = {
    ("UNIT",): ("units", "GPM", {it: it for it in FLOWS} | {"SI": "LPS"}),
    ("PRES",): ("pressure", "", {it: it for it in PRESSURES}),
    ("HEADL",): ("friction", "Hazen-Williams", {code: name for name, code in FRICTION_LAWS.items()}),
    ("DEMA", "MODEL"): ("demand_model", "demand-driven", {"DDA": "demand-driven", "PDA": "pressure-driven"}),
    ("BACK", "ALLOW"): ("emitter_backflow", "yes", {"YES": "yes", "NO": "no"}),
}
_TIMES = {
    ("DURA",): "duration",
    ("HYDR",): "hydraulic_step",
    ("PATT", "TIME"): "pattern_step",
    ("PATT", "STAR"): "pattern_start",
    ("REPO", "TIME"): "report_step",
    ("RULE",): "rule_step",
    ("STAR",): "start_time",
}
# How the other lines that EPANET reads start.
_OTHER_OPTIONS = ("QUAL", "DIFF", "TOLER", "MAP", "VERI", "HYDR", "SEGM", "HTOL", "QTOL", "RQTOL")
_OTHER_TIMES = ("QUAL", "REPO", "STAT", "MINI")


def read_options(options: list[InputLine], times: list[InputLine]) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Our values, with numbers as the file has them and times in s; and the other lines, each after its section."""
    values: dict[str, Any] = dict(_NUMBERS.values())
    values |= {name: usual for name, usual, _ in _CHOICES.values()}
    values |= {"default_pattern": "1", "extra_trials": 0} | dict.fromkeys(_TIMES.values(), 0) | {"report_step": 3600}
    others = [("OPTIONS", line) for line in options if not _take_option(line, values)]
    others += [("TIMES", line) for line in times if not _take_time(line, values)]
    for section, line in others:
        known = (*_OTHER_OPTIONS, "UNBA") if section == "OPTIONS" else _OTHER_TIMES
        if line.words and not line.words[0].upper().startswith(known) and not _lacks_value(line):
            raise line.fault(f"is none of EPANET's [{section}]; correct or delete it")
    for name in ("hydraulic_step", "pattern_step"):
        values[name] = values[name] or 3600
    values["report_step"] = values["report_step"] or values["pattern_step"]
    values["start_time"] %= 86_400
    values["accuracy"] = min(max(values["accuracy"], 1e-5), 0.1)
    return values, [(section, line.text) for section, line in others]


def _starts(line: InputLine, stems: Sequence[str]) -> bool:
    return len(line.words) > len(stems) and all(map(str.startswith, map(str.upper, line.words), stems))


def _lacks_value(line: InputLine) -> bool:
    """EPANET passes over an option that is only named."""
    stems = tuple(stems[0] for stems in (*_NUMBERS, *_CHOICES, ("PATT",)))
    return line.words[0].upper().startswith(stems) and len(line.words) < 3 and not is_figure(line.words[-1])


def _take_option(line: InputLine, values: dict[str, Any]) -> bool:
    for stems, (name, _, choices) in _CHOICES.items():
        if _starts(line, stems) and not _starts(line, ("PRES", "EXP")):
            word = next(filter(line.words[len(stems)].upper().startswith, choices), None)
            if word is None:
                raise line.fault(f"must have one of {', '.join(choices)}")
            values[name] = choices[word]
            return True
    for stems, (name, _) in _NUMBERS.items():
        if _starts(line, stems):
            values[name] = line.figure(len(stems))
            return True
    if _starts(line, ("PATT",)):
        values["default_pattern"] = line.words[1]
        return True
    if _starts(line, ("UNBA",)):
        goes_on = line.words[1].upper().startswith("CONT")
        values["extra_trials"] = line.figure(2, 0) if goes_on else 0
        # To go on with no extra trials is for EPANET alone: here nothing is given that does not balance.
        return not goes_on or values["extra_trials"] > 0
    return False


def _take_time(line: InputLine, values: dict[str, Any]) -> bool:
    name = next((name for stems, name in _TIMES.items() if _starts(line, stems)), None)
    if name:
        first = next((at for at, word in enumerate(line.words) if is_figure(word.partition(":")[0])), len(line.words))
        try:
            values[name] = seconds_of(line.words[first:])
        except HydraulicError:
            raise line.fault("has no time that can be read") from None
    return name is not None
