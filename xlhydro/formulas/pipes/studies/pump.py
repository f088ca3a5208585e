"""Pumps on a rising main: duty, power and NPSH margin at low and high levels, however many of them run."""

from dataclasses import fields, replace
from itertools import product
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL, PIPE_TABLE, read_pipes, warn_pipes
from xlhydro.formulas.pipes.arguments.pipes import MAX_VELOCITY, WATER_TEMPERATURE
from xlhydro.formulas.pipes.arguments.pumps import (
    ALL_PUMPS,
    EACH_PUMP,
    IN_PARALLEL,
    IN_SERIES,
    PERCENT_EFFICIENCY,
    PUMP_CURVE,
    PUMP_FLOW,
    SERVES,
    SPEED,
    as_stated,
    check_valves,
    tabled_curve,
)
from xlhydro.formulas.pipes.cavitation import ALTITUDE
from xlhydro.formulas.pipes.pumps import duty_flow, read_off
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import cavitation
from xlhydro.hydraulics.pipes.darcy import pipe_area
from xlhydro.hydraulics.pipes.pipe_sets import Pipes
from xlhydro.hydraulics.pipes.pipework import Pipework, delivery_branches, suction_branches
from xlhydro.hydraulics.pipes.pumps import PumpCurve, pump_power

_ENERGY_USE = dim.Dimension("an energy for each volume", "kWh/m3", "kWh/kgal", 3.6e6)
_MOST_IN_PARALLEL = 100
# At which each pump's power is sought, between its least and its greatest flow.
_FLOWS_TRIED = 33
_PIPES = PIPE_TABLE.but(
    help="with a header row: length, diameter, one of roughness, c_factor and friction_factor, any fittings, and "
    'whether it serves "each pump" or "all pumps".',
    columns=(*PIPE_TABLE.columns, SERVES),
    least_rows=0,
)
_SETTINGS = Settings(
    "settings",
    "Names and values: the supply's and the delivery's low and high levels, pump inlet level, required flow, maximum "
    "velocity, and any others. HYDRO_HELP lists them.",
    (
        *(LEVEL.but(name=f"{side}_{end}_level") for side in ("supply", "delivery") for end in ("low", "high")),
        LEVEL.but(name="pump_inlet_level"),
        ALTITUDE,
        WATER_TEMPERATURE,
        IN_PARALLEL.but(name="pumps_in_parallel", help="The most that run together.", at_most=_MOST_IN_PARALLEL),
        IN_PARALLEL.but(name="min_pumps_running", help="The fewest of those that ever run."),
        IN_SERIES.but(name="pumps_in_series"),
        SPEED.but(at_most=2),
        PERCENT_EFFICIENCY.but(name="motor_efficiency", default=1),
        PUMP_FLOW.but(name="required_flow", help="", also=("flow",)),
        Quantity("required_npsh_margin", "", dim.LENGTH, at_least=0, usual=(0, 20), default=0),
        MAX_VELOCITY,
        Quantity("max_efficiency_drop", "Below the curve's best.", at_least=0, at_most=1, default=0.1),
    ),
)
_FLOW, _HEAD, _EFFICIENCY = Output("flow", dim.FLOW), Output("head", dim.LENGTH), Output("efficiency", dim.PERCENT)
_FASTEST = Output("max_velocity", dim.VELOCITY, also=("velocity",))
_EXTREMES = (
    Output("min_flow", dim.FLOW, "With all the pumps running.", also=("flow",)),
    Output("max_flow", dim.FLOW, also=("flow",)),
    Output("max_head", dim.LENGTH, also=("head",)),
    Output("max_shaft_power", dim.POWER, "Of one pump, however many run.", also=("power",)),
    Output("max_energy_use", _ENERGY_USE, "At the motors' terminals."),
    Output("min_npsh_margin", dim.LENGTH, "However many pumps run.", also=("head",)),
)
_STUDY = Study(
    *_EXTREMES,
    checks=("Duty points", "Flow", "NPSH margin", "Efficiency", "Velocity"),
    tables={
        "duty points": (
            *(Output("water_levels"), Output("static_lift", dim.LENGTH), _FLOW, _HEAD, _EFFICIENCY),
            Output("shaft_power", dim.POWER, also=("power",)),
            *(Output(f"npsh_{name}", dim.LENGTH) for name in ("available", "required", "margin")),
        ),
        "suction": (_FASTEST,),
        "delivery": (_FASTEST,),
        "pumps running": (
            Output("pumps_running"),
            *(replace(each, help="") for each in _EXTREMES),
            *(Output("min_efficiency", dim.PERCENT), _FASTEST),
        ),
        "pipework": (
            *(Output("pipe"), Output("serves"), Output("diameter", dim.LENGTH)),
            *(Output("velocity_with_all_running", dim.VELOCITY, also=("velocity",)), _FASTEST),
        ),
    },
    curves={
        **dict.fromkeys(("pumps", "maximum lift", "minimum lift", "duty points"), (_FLOW, _HEAD)),
        **dict.fromkeys(("npsh available", "npsh required", "npsh at duty"), (_FLOW, _HEAD)),
        **dict.fromkeys(("efficiency", "efficiency at duty"), (_FLOW, _EFFICIENCY)),
    },
    uses="PUMP_DUTY SERIES_HL NPSH_AVAILABLE PUMP_POWER",
)


@formula(
    PIPES,
    PUMP_CURVE.but(least_rows=0),
    _PIPES.but(name="suction", help=f"Any suction pipes, from the supply to the pumps, {_PIPES.help}", default=None),
    _PIPES.but(name="delivery", help=f"The delivery pipes, from the pumps on, {_PIPES.help}"),
    _SETTINGS,
    result=_STUDY,
    equation="Pump head = delivery level - supply level + losses, at each of the four pairings of low and high "
    "levels and for each number of pumps running; energy use = ρ g H / (pump efficiency × motor efficiency)",
    validity="Like pumps between two open water surfaces, within their given curve. A pipe that serves each pump "
    "carries one pump's flow, and any other the whole flow. Only the fittings listed are counted.",
    source="As PUMP_DUTY and NPSH_AVAILABLE.",
    examples=[
        Example(
            (
                (("flow", "head"), (0, 40), (0.05, 30), (0.1, 0)),
                None,
                (("length", "diameter", "friction_factor"), (1000, 0.2, 0.02)),
                (
                    *(("supply low level", 2), ("supply high level", 3), ("delivery low level", 21)),
                    *(("delivery high level", 22), ("pump inlet level", 0), ("required flow", 0.04)),
                    ("max velocity", 2),
                ),
                *("results", "min flow"),
            ),
            0.04671178,
            "closed form: 40 - 4000 Q² = 20 + 5165.94 Q²",
        )
    ],
)
def pump_study(
    found: Findings, pump_curve: TableData, suction: TableData | None, delivery: TableData, settings: SettingValues
) -> None:
    """Pumps on a rising main: duty, power and NPSH margin at low and high water levels, with checks. It is the
    pump-system template's calculation."""
    call = found.call
    call.refuse(not len(pump_curve), "pump_curve is empty: enter the maker's flows and heads", VALUE)
    call.refuse(not len(delivery), "delivery has no pipe: enter at least one", VALUE)
    efficiencies = np.nan_to_num(pump_curve["efficiency"])
    call.refuse(0 < efficiencies.max() <= 0.01, "the curve's efficiencies are in percent: enter 75, not 0.75")
    call.refuse(settings["motor_efficiency"] <= 0.01, "the motor's efficiency is in percent: enter 92, not 0.92")
    for side in ("supply", "delivery"):
        upturned = settings[f"{side}_low_level"] > settings[f"{side}_high_level"]
        call.refuse(upturned, f"the low {side} level is above the high one")
    most, fewest = int(settings["pumps_in_parallel"]), int(settings["min_pumps_running"])
    call.refuse(fewest > most, "the minimum of pumps running is more than the pumps in parallel")
    station = _Station(settings, pump_curve, tabled_curve(found.check("Duty points"), pump_curve), suction, delivery)
    station.draw(found, most)
    duties = {most: station.duties(found.check("Duty points"), most)}
    for running in range(most - 1, fewest - 1, -1):
        try:
            # Once is enough for a warning that would come again with each number of pumps.
            duties[running] = station.duties(
                found.check("Duty points") if found.passes("Duty points") else found.quiet, running
            )
        except Refusal as refusal:
            found.check("Duty points").warn(True, "{why}", why=str(refusal))
            break
    duty, complete = duties[most], fewest in duties
    found.tables["duty points"] = duty
    for name, column in (
        ("duty points", "head"),
        ("npsh at duty", "npsh_required"),
        ("efficiency at duty", "efficiency"),
    ):
        found.draw(name, duty["flow"], duty[column])
    worst = _columns([station.extremes(each, running) for running, each in duties.items()])
    found.tables["pumps running"] = worst
    extremes = {name: worst[name][0] for name in ("min_flow", "max_flow", "max_head")}
    # While some number of pumps has no duty point, the worst is not known.
    if complete:
        extremes |= {name: worst[name].max() for name in ("max_head", "max_shaft_power", "max_energy_use")}
        extremes["min_npsh_margin"] = worst["min_npsh_margin"].min()
    found.results |= {name: value for name, value in extremes.items() if not np.isnan(value)}
    found.check("Flow").warn(
        (short := settings["required_flow"] - worst["min_flow"][0]) > 0,
        "too little by {by} at the maximum lift: use a larger pump or pipe, or a higher speed",
        by=(short, "min_flow"),
    )
    speeds = np.array([station.velocities(each["flow"].max(), running) for running, each in duties.items()])
    _tabulate_pipes(found, station, speeds[0], speeds.max(axis=0) if complete else speeds[0] * np.nan)
    if complete:
        _check(found, station, worst, speeds, efficiencies.max())


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _with(running: int, most: float) -> str:
    """Words to follow a finding; none where there is only one pump."""
    return "" if most == 1 else f" with {running} {'pump' if running == 1 else 'pumps'} running"


class _Station:
    def __init__(
        self,
        settings: SettingValues,
        maker: TableData,
        curve: PumpCurve,
        suction: TableData | None,
        delivery: TableData,
    ) -> None:
        self.settings, self.maker, self.curve = settings, maker, curve
        temperature = settings["water_temperature"]
        self.viscosity, self.density = water.kinematic_viscosity(temperature), water.density(temperature)
        self.tables = [table for table in (suction, delivery) if table]
        self.places = [table.where(row) for table in self.tables for row in range(len(table))]
        sides = [read_pipes(table) for table in self.tables]
        own = as_stated(delivery, delivery_branches(sides[-1], check_valves(delivery)))
        if suction:
            own = np.append(as_stated(suction, suction_branches(sides[0], check_valves(suction), sides[-1])), own)
        pipes = Pipes(*(np.concatenate([getattr(side, it.name) for side in sides]) for it in fields(Pipes)))
        before = slice(len(pipes) - len(delivery))
        self.pipework, self.suction = Pipework(pipes, own), Pipework(pipes[before], own[before])

    def pumps(self, running: int) -> PumpCurve:
        return self.curve.scaled(self.settings["speed"], running, self.settings["pumps_in_series"])

    def velocities(self, flow: Array, running: int) -> Array:
        return self.pipework.flows(flow, running) / pipe_area(self.pipework.pipes.diameter)

    def npsh_available(self, supply: float, flow: Array, running: int) -> Array:
        settings, loss = self.settings, self.suction.head_loss(flow, running, self.viscosity)
        air, vapor = (
            cavitation.atmospheric_pressure(settings["altitude"]),
            water.vapor_pressure(settings["water_temperature"]),
        )
        surface = cavitation.vapor_margin(0.0, air, vapor)
        return cavitation.npsh_available(supply - settings["pump_inlet_level"], loss, surface, self.density)

    def at_flow(self, flow: Array, running: int) -> dict[str, Any]:
        """What the pumps do while they deliver that flow together."""
        settings, head = self.settings, max(self.pumps(running).head(flow), 0.0)
        efficiency, required = (
            read_off(self.maker, it, flow / running / settings["speed"]) for it in ("efficiency", "npsh_required")
        )
        power = pump_power(flow, head, efficiency or np.nan, self.density)
        return {
            "flow": flow,
            "head": head,
            "efficiency": efficiency,
            "shaft_power": power / (running * settings["pumps_in_series"]),
            "energy_use": power / settings["motor_efficiency"] / flow,
            "npsh_required": required * settings["speed"] ** 2,
        }

    def duties(self, call: Call, running: int) -> dict[str, Any]:
        """At the four pairings of levels."""
        return _columns([self._duty(call, running, *ends) for ends in product(("high", "low"), ("low", "high"))])

    def _duty(self, call: Call, running: int, delivery_at: str, supply_at: str) -> dict[str, Any]:
        settings, name = self.settings, f"Supply {supply_at}, delivery {delivery_at}"
        supply, pipework = settings[f"supply_{supply_at}_level"], self.pipework
        lift = settings[f"delivery_{delivery_at}_level"] - supply
        try:
            flow = duty_flow(
                call, self.pumps(running), lambda flow: lift + pipework.head_loss(flow, running, self.viscosity)
            )
        except Refusal as refusal:
            case = name + _with(running, settings["pumps_in_parallel"])
            raise Refusal(refusal.error.code, f"{case}: {refusal}") from None
        state = pipework.pipes.state(pipework.flows(flow, running), self.viscosity)
        warn_pipes(call, pipework.pipes, state, self.places.__getitem__)
        duty, available = self.at_flow(flow, running), self.npsh_available(supply, flow, running)
        return duty | {
            "water_levels": name,
            "static_lift": lift,
            "npsh_available": available,
            "npsh_margin": available - duty["npsh_required"],
        }

    def extremes(self, duty: dict[str, Array], running: int) -> dict[str, Any]:
        """The levels pass through all that lies between low and high, and the power may be greatest there."""
        least, most = duty["flow"].min(), duty["flow"].max()
        points = np.clip(self.maker["flow"] * running * self.settings["speed"], least, most)
        flows = np.union1d(np.linspace(least, most, _FLOWS_TRIED), points)
        between = _columns([self.at_flow(flow, running) for flow in flows])
        return {
            "pumps_running": float(running),
            "min_flow": least,
            **{f"max_{name}": between[name].max() for name in ("flow", "head", "shaft_power", "energy_use")},
            "min_npsh_margin": duty["npsh_margin"].min(),
            "min_efficiency": between["efficiency"].min(),
            "max_velocity": self.velocities(most, running).max(),
        }

    def draw(self, found: Findings, running: int) -> None:
        settings, order, pumps = self.settings, np.argsort(self.maker["flow"]), self.pumps(running)
        flows = np.linspace(*pumps.span, 61)
        found.draw("pumps", flows, heads := np.maximum(pumps.head(flows), 0.0))
        flows = np.linspace(0, flows[-1], 41)
        lifts = {
            "maximum lift": settings["delivery_high_level"] - settings["supply_low_level"],
            "minimum lift": settings["delivery_low_level"] - settings["supply_high_level"],
        }
        for name, lift in lifts.items():
            system = lift + self.pipework.head_loss(flows, running, self.viscosity)
            # A steep system curve would flatten the pump's against the axis.
            found.draw(name, flows, np.where(system <= 1.3 * max(heads.max(), *lifts.values()), system, np.nan))
        available = self.npsh_available(settings["supply_low_level"], flows, running)
        found.draw("npsh available", flows, np.where(available >= 0, available, np.nan))
        as_run = self.maker["flow"][order] * settings["speed"] * running
        found.draw("npsh required", as_run, self.maker["npsh_required"][order] * settings["speed"] ** 2)
        found.draw("efficiency", as_run, self.maker["efficiency"][order])


def _tabulate_pipes(found: Findings, station: _Station, with_all: Array, fastest: Array) -> None:
    for table, speeds in zip(station.tables, np.split(fastest, [len(station.tables[0])]), strict=False):
        found.tables[table.name] = table.beside(max_velocity=speeds)
    found.tables["pipework"] = {
        "pipe": [place.capitalize() for place in station.places],
        "serves": np.where(station.pipework.own, EACH_PUMP, ALL_PUMPS),
        "diameter": station.pipework.pipes.diameter,
        "velocity_with_all_running": with_all,
        "max_velocity": fastest,
    }


def _check(found: Findings, station: _Station, worst: dict[str, Array], speeds: Array, best_efficiency: float) -> None:
    """`worst` and `speeds` have a row for each number of pumps running."""
    settings = station.settings

    def fail(title: str, excess: Array, message: str, **values: Any) -> None:
        running = _with(int(worst["pumps_running"][excess.argmax()]), settings["pumps_in_parallel"])
        found.check(title).warn(excess.max() > 0, message, running=running, **values)

    call = found.check("NPSH margin")
    call.warn(np.isnan(worst["min_npsh_margin"]).any(), "give NPSH required on both sides of every duty point")
    call.warn(
        not len(station.suction.pipes) and settings["pump_inlet_level"] > settings["supply_low_level"],
        "the pump's inlet is above the low supply level: list its suction pipe, or lower it",
    )
    fail(
        "NPSH margin",
        short := settings["required_npsh_margin"] - worst["min_npsh_margin"],
        "short by {by}{running}, a risk of cavitation: lower the pump, or use a larger suction pipe",
        by=(short.max(), "min_npsh_margin"),
    )
    unknown = np.isnan(worst["max_shaft_power"]).any()
    found.check("Efficiency").warn(unknown, "give the efficiency on both sides of every duty point")
    fail(
        "Efficiency",
        best_efficiency - settings["max_efficiency_drop"] - worst["min_efficiency"],
        "a duty point is far from the best efficiency, at {least}{running}: choose another pump or speed",
        least=f"{worst['min_efficiency'].min():.1%}",
    )
    fail(
        "Velocity",
        worst["max_velocity"] - settings["max_velocity"],
        "too fast in {row}{running}, {speed}: use a larger pipe",
        row=station.places[speeds.max(axis=0).argmax()],
        speed=(speeds.max(), "max_velocity"),
    )
