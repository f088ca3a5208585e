"""What Excel's ribbon tab and Calc's menu offer. A command runs here, and asks its host for one step at a time."""

import tempfile
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

from xlhydro.commands.dialogs import EDITIONS, Cancelled, answer_to, choice, copy_of_workbook, opened, showing
from xlhydro.files import write_new_file
from xlhydro.hosts.menu import Item, Step, Steps
from xlhydro.problems import UserError
from xlhydro.shipped import shipped

_ROWS = (5_000, 10_000, 20_000, 40_000, 100_000)
_running: list[Steps[None]] = []


def items() -> tuple[Item, ...]:
    from xlhydro.commands.worked_example import has_a_block
    from xlhydro.formulas import catalogue
    from xlhydro.workbooks.templates import find_template, template_names

    templates = tuple(
        Item(it.title, "", it.summary, tuple(Item(units, f"{it.name}:{key}") for units, key in EDITIONS.items()))
        for it in map(find_template, template_names())
    )
    calculations = tuple(
        Item(subject, items=tuple(Item(it.name, f"insert:{it.name}", it.summary) for it in group if has_a_block(it)))
        for subject, group in groupby(catalogue().values(), lambda formula: formula.subject)
    )
    return (
        Item("New from template", "", "Open a design sheet to fill in, as a new workbook", templates),
        Item(
            "New from my file", "from-file", "Fill the right template from a table, a logger, a GPS, a model or LandXML"
        ),
        Item("Insert a calculation", "insert", "Set out a function's inputs, result and check", calculations),
        Item("Function help", "help", "Open the help on the selected cell's function, or the list of functions"),
        Item("Explain this cell", "explain", "Say why the selected cell shows an error, or give its warnings"),
        Item("Check this workbook", "check", "List every error and warning with its cell, in a new workbook"),
        Item("Warnings on or off", "warnings", "Whether a formula's error or warning is shown as soon as you enter it"),
        Item("Copy for a client", "freeze", "Save a copy with fixed values, which needs no add-in"),
        Item("Export to EPANET or SWMM", "export", "Save a water network for EPANET, or a sewer for SWMM"),
        Item("Make room for more rows", "more-rows", "Open a copy of this workbook with longer tables"),
        Item("Upgrade this workbook", "upgrade", "Open a copy of this workbook on today's template"),
        Item("Self-test", "self-test", "Check that xlhydro works, with an example of every function to copy"),
    )


def begin(command: str) -> Step:
    while _running:
        _running.pop().close()
    _running.append(steps := _run(command))
    return next(steps)


def resume(answer: str) -> Step:
    """The step that follows the host's answer to the last."""
    try:
        return _running[-1].send(answer)
    except (StopIteration, IndexError):
        _running.clear()
        return ("end",)


def _run(command: str) -> Steps[None]:
    name, _, detail = command.partition(":")
    try:
        with tempfile.TemporaryDirectory(prefix="xlhydro-", ignore_cleanup_errors=True) as scratch:
            yield "progress", "xlhydro is working"
            if name == "insert":
                yield from _insert(detail)
            elif name in _COMMANDS:
                yield from _COMMANDS[name](Path(scratch))
            elif content := shipped(name, detail):
                yield from opened(Path(scratch), name, content)
            else:
                raise UserError(f"this installation has no template called {name!r}; install xlhydro again")
    except Cancelled:
        yield ("end",)
    except (UserError, OSError) as problem:
        yield "warn", f"Nothing was done: {problem}"
    except Exception as fault:  # Dying here would leave the user with no word, or with the wrong one.
        yield "warn", f"That did not work: {fault!r}"


def _from_file(scratch: Path) -> Steps[None]:
    from xlhydro.commands.new_from_file import new_from_file

    return new_from_file(scratch)


def _insert(name: str) -> Steps[None]:
    from xlhydro.commands.calculation_block import block_at
    from xlhydro.formulas import catalogue

    if not (corner := (yield ("cell",))):
        raise UserError("select a cell first")
    formula = catalogue()[name]
    edition = (yield from choice(f"Which units is {name} to be in?", EDITIONS)) if formula.takes_units else "si"
    area, cells = block_at(corner, formula, edition)
    if not (yield ("insert", area, *(part for cell in cells for part in cell))):
        raise UserError(f"{name} needs the cells {area}; select a cell with that much room, on an unprotected sheet")


def _help(scratch: Path) -> Steps[None]:
    from xlhydro.commands.help_book import help_book

    yield from opened(scratch, "help", help_book((yield ("formula",))))


def _check(scratch: Path) -> Steps[None]:
    from xlhydro.commands.check import findings, findings_book

    copy, _ = yield from copy_of_workbook(scratch)
    yield from opened(scratch, "check", findings_book(findings(copy)))


def _upgrade(scratch: Path, rows: int = 0) -> Steps[None]:
    from xlhydro.commands.freeze import suffix_of
    from xlhydro.commands.upgrade import upgrading

    copy, own = yield from copy_of_workbook(scratch)
    suffix, notes = suffix_of(copy), []
    if own.suffix.lower() in (".xlsm", ".ods") and suffix == ".xlsx":
        advice = "Calc leaves macros out of the copy that is upgraded. The command xlhydro upgrade keeps an .xlsm's."
        notes.append(("Your macros, if you have any", advice))
    made = yield from showing(upgrading(copy, "this workbook", rows, notes))
    (path := scratch / f"upgrade{suffix}").write_bytes(made.content)
    yield "open", str(path)


def _more_rows(scratch: Path) -> Steps[None]:
    question = "You will get a copy of this workbook with longer tables. This one is not changed.\n\nHow many rows?"
    # A table that already uses the rows asked for is doubled.
    choices = {"Twice as many as are in use": 1} | {f"{rows:,}": rows for rows in _ROWS}
    yield from _upgrade(scratch, (yield from choice(question, choices)))


def _new_file(title: str, suggestion: Path) -> Steps[Path]:
    while True:
        target, suffix = Path((yield from answer_to("write", title, str(suggestion)))), suggestion.suffix
        target = target if target.suffix.lower() == suffix else target.with_name(target.name + suffix)
        if not target.exists():
            return target
        title = f"{target.name} exists, and is never replaced: give the copy another name"


def _export(scratch: Path) -> Steps[None]:
    from xlhydro.commands.export import exported

    copy, own = yield from copy_of_workbook(scratch)
    content, account = exported(copy, "this workbook")
    target = yield from _new_file("Save the network as an input file", own.with_name(f"{own.stem}.inp"))
    write_new_file(target, content)
    yield "tell", " ".join((f"Saved {target}.", *account))


def _freeze(scratch: Path) -> Steps[None]:
    from xlhydro.commands.freeze import suffix_of, write_frozen_copy

    copy, own = yield from copy_of_workbook(scratch)
    copy = copy.rename(copy.with_suffix(suffix_of(copy)))
    target = yield from _new_file("Save the copy for your client", own.with_name(f"{own.stem} for client{copy.suffix}"))
    yield "progress", "Calculating the copy"
    frozen, failures = write_frozen_copy(copy, target)
    faults = [f"{it.place} shows {it.error.code}: {it.error.why}" for it in failures[:1]]
    faults += [f"{leftover} still needs the add-in" for leftover in frozen.leftovers[:1]]
    said = f"Saved {target}. Its results are fixed values; keep this workbook for any change."
    yield ("warn", f"{said} But {'; and '.join(faults)}.") if faults else ("tell", said)


_COMMANDS: dict[str, Callable[[Path], Steps[None]]] = {
    "from-file": _from_file,
    "help": _help,
    "check": _check,
    "export": _export,
    "freeze": _freeze,
    "more-rows": _more_rows,
    "upgrade": _upgrade,
}
