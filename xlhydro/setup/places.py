"""Where an installation keeps things."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

HOME_VARIABLE = "XLHYDRO_HOME"
# One that was half built or half removed still has one of these.
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "Scripts/python.exe", "Lib/site-packages", "lib/python*/site-packages")


class Places:
    def __init__(self, platform: str = sys.platform, variables: Mapping[str, str] = os.environ) -> None:
        # As the folders under install/ are named.
        self.system = {"win32": "windows", "darwin": "macos"}.get(platform, "linux")
        self.user = Path(variables.get("USERPROFILE" if self.system == "windows" else "HOME") or Path.home())
        data = {
            "windows": variables.get("LOCALAPPDATA") or self.user / "AppData" / "Local",
            "macos": self.user / "Library" / "Application Support",
            "linux": variables.get("XDG_DATA_HOME") or self.user / ".local" / "share",
        }[self.system]
        # install/support/start.sh and start.cmd work out the same home, before there is a Python to ask.
        self.home = Path(variables.get(HOME_VARIABLE) or Path(data, "xlhydro")).absolute()
        self.record = self.home / "installed.json"
        self.log = self.home / "install.log"
        self.lock = self.home / "install.lock"
        # A copy of the downloaded folder, to repair and uninstall with.
        self.installer = self.home / "xlhydro-installer"
        self.next_installer = self.home / "xlhydro-installer-next"
        # What the scripts fetch for a computer that has no suitable Python.
        self.downloads = self.home / "xlhydro-uv", self.home / "xlhydro-python"
        self.command = self.user / ".local" / "bin" / "xlhydro"

    def environment(self, number: int) -> Path:
        return self.home / f"xlhydro-{number}"

    def environments(self) -> list[int]:
        """The home may be a folder that the user chose, where xlhydro-2 could be a download or a job."""
        return [number for number in self.numbers_taken() if _is_environment(self.environment(number))]

    def numbers_taken(self) -> list[int]:
        names = (folder.name.removeprefix("xlhydro-") for folder in self.home.glob("xlhydro-*"))
        return sorted(int(name) for name in names if name.isascii() and name.isdigit())


def _is_environment(folder: Path) -> bool:
    return any(any(folder.glob(mark)) for mark in _ENVIRONMENT_MARKS)
