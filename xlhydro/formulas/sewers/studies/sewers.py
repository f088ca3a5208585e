"""The storm-sewer and sanitary-sewer templates."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells.parameters import REQUIRED
from xlhydro.formulas.hydrology.arguments.catchment import HEC_22
from xlhydro.formulas.hydrology.arguments.idf import IDF, IDF_COEFFICIENTS, idf_of_study
from xlhydro.formulas.kit import SEWERS, Example, Output, Parameter, Rows, dim, formula
from xlhydro.formulas.sewers import sanitary, storm
from xlhydro.formulas.sewers.arguments.criteria import SANITARY_CRITERIA, STORM_CRITERIA
from xlhydro.formulas.sewers.arguments.layout import PIPES
from xlhydro.formulas.sewers.studies import sewer_profile
from xlhydro.formulas.sewers.studies.sewer_profile import layout_of, summarise
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, TableData
from xlhydro.hydraulics.sewers.model import SanitaryCriteria, StormCriteria


def _settings(criteria: Settings, *more: Parameter) -> Settings:
    about = "Names and values: any of the criteria, the tailwater level, and the run to draw. HYDRO_HELP lists them."
    return criteria.but(
        name="settings", help=about, columns=(*criteria.columns, *sewer_profile.SETTINGS, *more), default=REQUIRED
    )


def _study(rows: Rows, uses: str, *results: Output) -> Study:
    return Study(
        *sewer_profile.RESULTS,
        *results,
        checks=sewer_profile.CHECKS,
        tables={"sheet": [replace(each, on_request=False) for each in rows.outputs]},
        curves=sewer_profile.CURVES,
        uses=uses,
    )


@formula(
    SEWERS,
    PIPES.but(least_rows=0, by_row=True),
    storm.STRUCTURES.but(least_rows=0, by_row=True),
    IDF.but(least_rows=0, default=None),
    _settings(STORM_CRITERIA, *IDF_COEFFICIENTS),
    result=_study(
        storm.ROWS,
        "STORM_SEWER RAIN_INTENSITY",
        Output("longest_time", dim.TIME, "To the top of a pipe.", also=("time",)),
    ),
    equation="Flows, sizes, inverts and grade lines as in STORM_SEWER",
    validity="As STORM_SEWER.",
    source=f"{HEC_22}, chapter 9.",
    examples=[
        Example(
            (*storm.HEC_22_DRAIN, (("tailwater level", 101.65),), "results", "outfall flow"),
            0.19345,
            "HEC-22's example 7-3",
        )
    ],
)
def storm_sewer_study(
    found: Findings, pipes: TableData, structures: TableData, idf: Any, settings: SettingValues
) -> None:
    """A storm sewer's design sheet, with its checks and the profile of one run. It is the storm-sewer template."""
    layout = layout_of(found, pipes, structures, settings, StormCriteria)
    rain = idf_of_study(found.call, idf, settings) if (structures["area"] > 0).any() else None
    solution = storm.storm_sheet(found.call, found.check, layout, rain)
    summarise(found, layout, solution, longest_time=("system_time", np.fmax.reduce))


@formula(
    SEWERS,
    PIPES.but(least_rows=0, by_row=True),
    sanitary.STRUCTURES.but(least_rows=0, by_row=True),
    _settings(SANITARY_CRITERIA),
    result=_study(
        sanitary.ROWS,
        "SANITARY_SEWER PEAK_FACTOR SEWER_MIN_SLOPE",
        Output("total_population"),
        Output("lowest_tractive_stress", dim.PRESSURE, also=("shear",)),
    ),
    equation="Flows, sizes, inverts and grade lines as in SANITARY_SEWER",
    validity="As SANITARY_SEWER.",
    source="As SANITARY_SEWER.",
    examples=[
        Example(
            (*sanitary.HAMILTON, sanitary.HAMILTON_CRITERIA, "results", "outfall flow"),
            0.0643,
            "a design sheet for Hamilton, Ontario",
            rel_tol=1e-3,
        )
    ],
)
def sanitary_sewer_study(found: Findings, pipes: TableData, structures: TableData, settings: SettingValues) -> None:
    """A sanitary sewer's design sheet, with its checks and a run's profile. It is the sanitary-sewer template."""
    layout = layout_of(found, pipes, structures, settings, SanitaryCriteria)
    solution = sanitary.sanitary_sheet(found.call, found.check, layout)
    summarise(found, layout, solution, lowest_tractive_stress=("tractive_stress", np.fmin.reduce))
