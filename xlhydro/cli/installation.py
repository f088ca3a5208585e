"""xlhydro install, uninstall and doctor."""

import sys
from argparse import Namespace

from xlhydro.cells.wording import plural
from xlhydro.problems import UserError
from xlhydro.setup import programs

ACTIONS = {
    "install": "add the formulas to Excel or LibreOffice Calc",
    "uninstall": "take the formulas out of Excel or LibreOffice Calc",
}


def in_each_host(action: str, options: Namespace) -> int:
    hosts = [options.host] if options.host else programs.present()
    if not hosts:
        raise UserError(f"{programs.NONE_FOUND}; `xlhydro calc` works without them")
    status = 0
    # One host's trouble must not keep the formulas from the other.
    for host in hosts:
        try:
            print(getattr(programs.installer(host), action)())
        except (UserError, OSError) as problem:
            print(f"xlhydro: {programs.NAMES[host]}: {problem}", file=sys.stderr)
            status = 2
    return status


def doctor(options: Namespace) -> int:
    """Check the installation, and say how to fix each fault."""
    from xlhydro.setup.doctor import examine

    states = []
    for finding in examine():
        print(finding, flush=True)
        states.append(finding.state)
    if faults := states.count("FAULT"):
        print(f"\nFound {plural(faults, 'fault')}. Fix the first, then check again.")
        return 1
    print("\nFound no fault, but see the warnings." if "WARNING" in states else "\nFound no fault.")
    return 0
