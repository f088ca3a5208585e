"""The function reference in docs/reference/, from the catalogue."""

import inspect
import re
from collections.abc import Iterable, Iterator

from xlhydro import hydraulics
from xlhydro.cells.declaration import Example, Formula
from xlhydro.cells.settings import Settings
from xlhydro.cells.tables import columns_of
from xlhydro.cells.wording import either
from xlhydro.formulas import catalogue, evaluate
from xlhydro.formulas.general.about import PASSED_ON, families, parts_of

GENERATED = "<!-- Written by `python run.py generate`; change the declarations, not this page. -->"
_MAIN_SYNONYMS = 3


def slug(title: str) -> str:
    return re.sub(r"[^a-z]+", "-", title.lower())


def plain(text: object) -> str:
    """Text that Markdown leaves alone."""
    return re.sub(r"([\\*|<\[`]|(?<!\w)_)", r"\\\1", str(text))


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    titles = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in [titles, ["---"] * len(titles), *rows])


def shown(value: object) -> str:
    return (
        f"{value:.6g}" if type(value) in (int, float) else str(value).upper() if type(value) is bool else plain(value)
    )


def pages() -> dict[str, str]:
    subjects: dict[str, list[Formula]] = {}
    for formula in catalogue().values():
        subjects.setdefault(formula.subject, []).append(formula)
    written = {"README.md": _index(subjects), "tables.md": _tables(), "solvers.md": _solvers()}
    for subject, formulas in subjects.items():
        written[f"{slug(subject)}.md"] = [f"# {subject}", *(part for each in formulas for part in _entry(each))]
    return {f"docs/reference/{name}": "\n\n".join([GENERATED, *parts]) + "\n" for name, parts in written.items()}


def _index(subjects: dict[str, list[Formula]]) -> list[str]:
    parts = [
        "# Function reference",
        "Arguments in [brackets] may be left out. [Units](../units.md) explains the last one, `units`, and "
        '[Tables of names](tables.md) has the materials, fittings and inlets. `=HYDRO_HELP("NAME")` shows an entry '
        "in the sheet.",
    ]
    for subject, formulas in subjects.items():
        rows = [(f"[{each.name}]({slug(subject)}.md#{each.name.lower()})", plain(each.summary)) for each in formulas]
        parts += [f"## {subject}", table(("formula", "gives"), rows)]
    return parts


def _entry(formula: Formula) -> Iterator[str]:
    yield from (f"## {formula.name}", f"`{formula.signature}`", plain(formula.summary))
    arguments = []
    for parameter in formula.parameters:
        if parameter.name not in {each.name for each in PASSED_ON[1:]}:
            arguments.append((f"`{parameter.name}`", plain(parameter.describe())))
        for column in columns_of(parameter):
            also = f" It may also be headed {either(column.also[:_MAIN_SYNONYMS])}." if column.also else ""
            kind, also = ("setting", "") if isinstance(parameter, Settings) else ("column", also)
            label = f"{'optional ' if column.optional else ''}{kind} `{column.name}`"
            arguments.append((label, plain(column.describe() + also)))
    if arguments:
        yield table(("argument", "meaning"), arguments)
    if len(formula.outputs) > 1:
        yield table(("output", "meaning"), [(f"`{each.name}`", plain(each.describe())) for each in formula.outputs])
    facts = [
        ("Result", f"`{each.name}`. {plain(each.describe())}")
        for each in formula.outputs[:1]
        if len(formula.outputs) == 1
    ]
    facts += [(part.capitalize(), f"{names}.") for part, names in parts_of(formula).items()]
    reach = [f"`{name}=` also sets {', '.join(members)}" for name, members in families(formula).items()]
    facts += [("In units", "; ".join(reach) + ".")] if reach else []
    texts = {"Equation": formula.equation, "Valid for": formula.validity, "Source": formula.source}
    facts += [(label, plain(text)) for label, text in texts.items() if text]
    facts += [("Example", _example(formula, example)) for example in formula.examples[:1]]
    if facts:
        yield "\n".join(f"- **{label}:** {text.strip()}" for label, text in facts)


def _example(formula: Formula, example: Example) -> str:
    result = evaluate(formula.name, example.args)
    row, column = example.at
    place = f" in row {row + 1}, column {column + 1}" if isinstance(result, list) else ""
    return f"`{example.text(formula.name)}` gives {shown(example.value_in(result))}{place}"


def _solvers() -> list[str]:
    subjects: dict[str, list[tuple[str, str]]] = {}
    for name in hydraulics.__all__:
        solver = inspect.unwrap(getattr(hydraulics, name))
        if solver.__module__.startswith(hydraulics.__name__):
            arguments = inspect.signature(solver).parameters.values()
            listed = ", ".join(it.name if it.default is it.empty else f"[{it.name}]" for it in arguments)
            entry = f"`{name}({listed})`", plain(" ".join(solver.__doc__.split())).replace("\\`", "`")
            subjects.setdefault(solver.__module__.split(".")[2], []).append(entry)
    parts = [
        "# Python solvers",
        "These are the public names of `xlhydro.hydraulics`. Arguments in [brackets] may be left out, and "
        "[From Python](../python.md) shows a job for each subject.",
    ]
    for subject, entries in sorted(subjects.items()):
        parts += [f"## {subject.capitalize()}", table(("name", "description"), sorted(entries))]
    return parts


def _tables() -> list[str]:
    parts = ["# Tables of names", '`=HYDRO_LIST("name")` gives each of these in the sheet.']
    for name, holds in _rows(())[1:]:
        header, *rows = _rows((name,))
        if name != "formulas":
            body = table(header, rows) if len(rows) <= 150 else f"{len(rows)} rows: see it in the sheet."
            parts += [f"## {name}", holds, body]
    return parts


def _rows(args: tuple[str, ...]) -> list[list[str]]:
    rows = evaluate("HYDRO_LIST", args)
    assert isinstance(rows, list)
    return [[shown(cell) for cell in row] for row in rows]
