"""`xlhydro doctor`: why the formulas do not work, and what to do about it."""

import argparse

from xlhydro.cells.wording import plural
from xlhydro.cli import Commands


def register(commands: Commands) -> None:
    summary = "check the installation, and say how to fix each fault"
    commands.add_parser("doctor", help=summary, description=f"{summary.capitalize()}.").set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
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
