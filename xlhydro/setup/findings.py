"""What a check found."""

import sys
from functools import partial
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


fine = partial(Finding, "OK")
warning = partial(Finding, "WARNING")
fault = partial(Finding, "FAULT")


def repair(by_hand: str) -> str:
    """The fix for this user: a double-click if the installer made this environment, else `by_hand`."""
    return REPAIR if Path(sys.prefix).resolve().parent == Places().home.resolve() else by_hand
