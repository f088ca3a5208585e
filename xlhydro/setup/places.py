"""Where an installation keeps things, and the record of what it has put there."""

import contextlib
import hashlib
import itertools
import json
import os
import sys
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from xlhydro.files import replace_file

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
        folders = {number: self.environment(number) for number in self.numbers_taken()}
        return [number for number, it in folders.items() if any(any(it.glob(mark)) for mark in _ENVIRONMENT_MARKS)]

    def numbers_taken(self) -> list[int]:
        names = (folder.name.removeprefix("xlhydro-") for folder in self.home.glob("xlhydro-*"))
        return sorted(int(name) for name in names if name.isascii() and name.isdigit())


@dataclass
class Record:
    """The installer replaces and removes only what is listed here. Later versions read it: add fields, change none."""

    environment: int = 0  # The number of the one in use; 0 until an install has succeeded.
    hosts: dict[str, int] = field(default_factory=dict)  # Which environment each spreadsheet program was given.
    files: dict[str, str] = field(default_factory=dict)  # The SHA-256 of each, as it was written.
    folders: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, path: Path) -> "Record":
        """A lost or damaged record claims nothing, so every file then counts as the user's."""
        try:
            saved = json.loads(path.read_bytes())
            return cls(int(saved["environment"]), dict(saved["hosts"]), dict(saved["files"]), list(saved["folders"]))
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return cls()

    def save(self, path: Path) -> None:
        replace_file(path, json.dumps(asdict(self), indent=1).encode())

    def is_ours(self, path: Path) -> bool:
        """Whether we wrote this file and nobody has changed it since."""
        return str(path) in self.files and _checksum_of(path) == self.files[str(path)]

    def put(self, path: Path, content: bytes, executable: bool = False) -> bool:
        """Write the file unless the user's own is there; say whether the path now holds `content`."""
        checksum = hashlib.sha256(content).hexdigest()
        if _checksum_of(path) == checksum:
            return True
        if os.path.lexists(path) and not self.is_ours(path):
            return False
        for folder in reversed(path.parents):
            if not folder.exists():
                folder.mkdir()
                self.folders.append(str(folder))
        replace_file(path, content, executable)
        self.files[str(path)] = checksum
        return True

    def put_beside(self, path: Path, content: bytes, executable: bool = False) -> Path:
        """Write it as `path`, or where the user has changed that file, as "name (2)" and so on."""
        others = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
        return next(name for name in itertools.chain([path], others) if self.put(name, content, executable))

    def remove_files(self, but: Collection[Path] = ()) -> list[Path]:
        """Delete those that are still as we wrote them, and give those that had to stay."""
        left = []
        for path in [path for path in map(Path, self.files) if path not in but]:
            with contextlib.suppress(OSError):
                if self.is_ours(path):
                    path.unlink()
            if os.path.lexists(path):
                left.append(path)
            else:
                del self.files[str(path)]
        for folder in self.folders[::-1]:
            with contextlib.suppress(OSError):
                Path(folder).rmdir()
                self.folders.remove(folder)
        return left


def _checksum_of(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and not path.is_symlink() else None
    except OSError:
        return None
