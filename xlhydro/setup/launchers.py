"""The small scripts that go beside the templates, and the xlhydro command."""

import os
from shlex import quote

from xlhydro.setup.environment import Environment
from xlhydro.setup.places import HOME_VARIABLE, Places

_ACTIONS = {"Check xlhydro": "doctor", "Repair xlhydro": "install", "Uninstall xlhydro": "uninstall"}
# No path is spelled out: cmd would misread its accents, and OneDrive may bring the file to another PC.
_BATCH_START = f"""@echo off
setlocal EnableExtensions DisableDelayedExpansion
if not defined {HOME_VARIABLE} set "{HOME_VARIABLE}=%LOCALAPPDATA%\\xlhydro"
"""


def launchers(environment: Environment) -> dict[str, bytes]:
    """By file name."""
    places = environment.places
    if places.system == "windows":
        scripts = {name: _batch(places, action) for name, action in _ACTIONS.items()}
        set_path = f'set "PATH=%{HOME_VARIABLE}%\\{environment.folder.name}\\Scripts;%PATH%"'
        scripts["Command prompt"] = f'{_BATCH_START}{set_path}\npushd "%~dp0"\n"%ComSpec%" /k xlhydro.exe --help\n'
        return {f"{name}.cmd": text.replace("\n", "\r\n").encode("ascii") for name, text in scripts.items()}
    start = quote(str(places.installer / "install" / "support" / "start.sh"))
    script = f"#!/bin/sh\nexport {HOME_VARIABLE}={quote(str(places.home))}\nexec sh {start}"
    ending = ".command" if places.system == "macos" else ".sh"
    return {name + ending: os.fsencode(f"{script} {action}\n") for name, action in _ACTIONS.items()}


def command(environment: Environment) -> bytes:
    return os.fsencode(f'#!/bin/sh\nexec {quote(str(environment.python))} -I -m xlhydro "$@"\n')


def _batch(places: Places, action: str) -> str:
    start = f'"%{HOME_VARIABLE}%\\{places.installer.name}\\install\\support\\start.cmd"'
    return (
        f"{_BATCH_START}if exist {start} {start} {action}\n"
        "echo xlhydro is not installed on this PC. Download it and double-click Install.cmd in install\\windows.\n"
        "pause\nexit /b 2\n"
    )
