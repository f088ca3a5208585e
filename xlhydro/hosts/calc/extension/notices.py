"""Calc's events, and messages in a bar above the sheet.

Unlike a dialog, a bar stops neither a calculation nor the Function Wizard.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XActionListener, XCallback, XWindowListener
from com.sun.star.document import XDocumentEventListener
from com.sun.star.util import XModifyListener

# From com.sun.star.frame.InfobarType.
INFO, WARNING, DANGER = 0, 2, 3
_BAR = "xlhydro"
told: dict[str, str] = {}  # by workbook: what its bar last said, even if the user has closed it


class Listener(unohelper.Base, XActionListener, XCallback, XDocumentEventListener, XModifyListener, XWindowListener):
    """Answers events with the functions that it is given, each under the name of UNO's method."""

    def __init__(self, **answers: Callable[[Any], None]) -> None:
        self.__dict__.update(answers)

    def disposing(self, event: Any) -> None:
        """UNO sends every listener these events too. Unless it has an answer to one, nothing is done."""

    windowHidden = windowMoved = windowResized = disposing


def service(name: str, *arguments: Any) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithArgumentsAndContext(f"com.sun.star.{name}", arguments, context)


def later(action: Callable[[], None]) -> None:
    """Do it once Calc is idle."""
    service("awt.AsyncCallback").addCallback(Listener(notify=lambda unused: action()), None)


def on_screen(book: Any) -> bool:
    view = book.getCurrentController()
    return view is not None and view.Frame.ContainerWindow.isVisible()


def when_on_screen(book: Any, action: Callable[[], None]) -> None:
    """A workbook that is being opened has no window until later, and a hidden one never shows its own."""

    def view_created(event: Any) -> None:
        if event.EventName == "OnViewCreated":
            book.removeDocumentEventListener(waiting)
            when_on_screen(book, action)

    def shown(event: Any) -> None:
        event.Source.removeWindowListener(waiting)
        later(action)

    view, waiting = book.getCurrentController(), Listener(documentEventOccured=view_created, windowShown=shown)
    if view is None:
        book.addDocumentEventListener(waiting)
    elif on_screen(book):
        later(action)
    else:
        view.Frame.ContainerWindow.addWindowListener(waiting)


def tell(book: Any, text: str, kind: int = DANGER) -> None:
    """With no text, the bar goes."""
    view = book.getCurrentController()
    told[book.RuntimeUID] = text
    if view.hasInfobar(_BAR):
        view.removeInfobar(_BAR)
    if text:
        view.appendInfobar(_BAR, "xlhydro", text, kind, (), True)
