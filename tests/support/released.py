"""The first release as git holds it, so that its own installer can write its record."""

import os
import stat
import subprocess
import zipfile
from io import BytesIO
from pathlib import Path

import pytest

COMMIT = "8452290"


def released(folder):
    """Unpack it into the folder."""
    command = ["git", "-C", Path(__file__).parents[2], "archive", "--format=zip", COMMIT]
    try:
        archive = zipfile.ZipFile(BytesIO(subprocess.check_output(command)))
    except (OSError, subprocess.CalledProcessError):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this is not a git checkout that holds {COMMIT}")
    for entry in archive.infolist():
        path = Path(archive.extract(entry, folder))
        # Without this its scripts would not run, and their tests would fail at once.
        if entry.external_attr >> 16 & stat.S_IXUSR:
            path.chmod(0o755)
    return folder
