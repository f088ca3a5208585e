"""The xlhydro command. Each public module here adds its commands through `register(commands)`."""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from typing import TypeAlias

from xlhydro import __version__, process
from xlhydro.problems import UserError

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="xlhydro", description="Hydraulic design in a spreadsheet.")
    parser.add_argument("--version", action="version", version=f"xlhydro {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{__name__}.{module.name}").register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a result is an error, 2 the command could not do its job."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A path or a header may have letters that this console lacks.
        sys.stdout.reconfigure(errors="replace")
    if argv is None:
        process.tune()
    options = build_parser().parse_args(argv)
    try:
        return options.run(options)
    except (UserError, OSError) as problem:
        print(f"xlhydro: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
