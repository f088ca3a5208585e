"""The UNO services: the add-in that holds the functions, the job that runs when a document opens, and the menu."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import unohelper
from com.sun.star.task import XJob

from . import entries, notices, opening, wire
from .calculator import Calculator
from .menu import Menu
from .settings import FUNCTIONS

_calculator = Calculator()


class _OpeningJob(unohelper.Base, XJob):
    def execute(self, arguments: Any) -> None:
        environment = {it.Name: it.Value for given in arguments if given.Name == "Environment" for it in given.Value}
        book = environment.get("Model")
        if book is None or not book.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            return
        if environment.get("EventName") == wire.VIEW_CREATED:
            notices.when_on_screen(book, lambda: entries.watch(book))
        else:
            opening.open_book(book)


def _add_in(*unused: Any) -> object:
    from org.xlhydro import XFunctions  # Not known to UNO until the extension is registered.

    def method(name: str, answer: Callable[..., object]) -> Callable[..., object]:
        return lambda self, book, *args: answer(name, book, args)

    methods = {name: method(name, getattr(_calculator, it.answer)) for name, it in FUNCTIONS.items()}
    return type("Functions", (unohelper.Base, XFunctions), methods)()


SERVICES = unohelper.ImplementationHelper()
SERVICES.addImplementation(_add_in, wire.SERVICE, (wire.SERVICE,))
SERVICES.addImplementation(lambda *unused: _OpeningJob(), wire.OPENING_JOB, (wire.OPENING_JOB,))
SERVICES.addImplementation(lambda *unused: Menu(), wire.MENU, (wire.MENU,))
