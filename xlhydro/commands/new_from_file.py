"""The menu's way to a filled template: whatever the command line would refuse for want of an option is asked."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from xlhydro.commands.dialogs import EDITIONS, answer_to, choice, opened, showing
from xlhydro.commands.intake import Candidate, every_table, filled, fitting_tables, open_data, still_empty
from xlhydro.commands.model_files import open_model, read_file, read_further_file
from xlhydro.hosts.menu import Steps
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError
from xlhydro.workbooks.kit.build import finishing
from xlhydro.workbooks.templates import find_template, template_names

T = TypeVar("T")


def new_from_file(scratch: Path) -> Steps[None]:
    path = Path((yield from answer_to("read", "Pick your file: a table, a logger's export, a route or a model")))
    model, hints = yield from _asking(path, Hints(ask_units=True), partial(open_model, path))
    if model:
        template, edition = yield from choice(f"{path.name} is {model.kind}. What is it for?", model.choices())
    else:
        templates = [find_template(name) for name in template_names()]
        grids, hints = yield from _asking(path, hints, lambda hints: open_data(path, hints))
        template, table, edition = yield from _wanted(path, fitting_tables(grids, templates), every_table(templates))
        hints = hints.answered({"table": table.name})
    intake, _ = yield from _asking(path, hints, lambda hints: read_file(path, template, edition, hints))
    while empty := still_empty(intake, template):
        files: dict[str, str] = {"No: I will type or paste the rest": ""}
        files |= {f"Yes: {table.about}": table.name for table in empty}
        if not (name := (yield from choice("Do you have another file for this workbook?", files))):
            break
        path = Path((yield from answer_to("read", "Pick that file")))
        hints = Hints(ask_units=True, table=name)
        intake, _ = yield from _asking(path, hints, partial(read_further_file, intake, path, template))
    made = yield from showing(finishing(filled(template, intake)))
    yield from opened(scratch, template.name, made.content)


def _asking(path: Path, hints: Hints, attempt: Callable[[Hints], T]) -> Steps[tuple[T, Hints]]:
    while True:
        yield "progress", f"Reading {path.name}"
        try:
            return attempt(hints), hints
        except Question as question:
            if not question.choices:
                raise UserError(question.fault) from None
            answered = hints.answered((yield from choice(f"{question.fault}.\n\n{question.asked}", question.choices)))
            if answered == hints:
                raise UserError(question.fault) from None
            hints = answered


def _wanted(path: Path, fitting: list[Candidate], every: list[Candidate]) -> Steps[Candidate]:
    """The likeliest comes first, in the file's own units, so that Enter takes it."""
    likely: dict[str, Candidate | None] = {
        f"{each.template.title}, {units}: {each.table.about}": each._replace(edition=edition)
        for each in fitting
        for units, edition in sorted(EDITIONS.items(), key=lambda it: it[1] != each.edition)
    }
    if likely and (chosen := (yield from choice(f"What is {path.name} for?", likely | {"Something else": None}))):
        return chosen
    kinds = {f"{each.table.about.capitalize()} ({each.template.title})": each for each in every}
    chosen = yield from choice(f"What does {path.name} hold?", kinds)
    return chosen._replace(edition=(yield from choice("Which units is the workbook to be in?", EDITIONS)))
