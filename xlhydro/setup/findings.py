"""What a check found."""

import sys
from pathlib import Path
from typing import Literal, NamedTuple

from xlhydro.setup.places import Places

REPAIR = "double-click Repair xlhydro, in Documents/xlhydro"


class Finding(NamedTuple):
    state: Literal["OK", "WARNING", "FAULT"]
    link: str
    detail: str
    fix: str = ""

    def __str__(self) -> str:
        line = f"{self.state:8} {self.link}: {self.detail}"
        # A message to pass on stands apart, on one line, so that it can be copied.
        fix, _, message = self.fix.partition("\n")
        ending = f"\n\n{message}.\n" if message else "."
        return f"{line}\n{'':8} Fix: {fix}{ending}" if fix else line


def fine(link: str, detail: str) -> Finding:
    return Finding("OK", link, detail)


def warning(link: str, detail: str, fix: str) -> Finding:
    return Finding("WARNING", link, detail, fix)


def fault(link: str, detail: str, fix: str) -> Finding:
    return Finding("FAULT", link, detail, fix)


def for_it(cause: str, request: str) -> str:
    """The fix where only an administrator can help: a message to pass on as it stands."""
    return (
        "installing again will not help. Use LibreOffice Calc, or send this to your IT department:\n"
        "I need xlhydro, an open-source Excel add-in for hydraulic calculations. It is an unsigned VBA add-in that "
        f"loads the xlwings DLL and starts Python on this PC. It is blocked by {cause}. Please {request}"
    )


def repair(by_hand: str) -> str:
    """The fix for this user: a double-click if the installer made this environment, else `by_hand`."""
    return REPAIR if Path(sys.prefix).resolve().parent == Places().home.resolve() else by_hand
