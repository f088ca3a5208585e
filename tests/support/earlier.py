"""Templates as earlier commits wrote them. The README beside them names each commit."""

from pathlib import Path

FOLDER = Path(__file__).parents[1] / "workbooks" / "earlier"
EARLIER = sorted(FOLDER.glob("format-*/*.xlsx"))


def earlier(number, template):
    """The one edition that is kept of that template in that format. Copy it before a host can lock or change it."""
    [path] = FOLDER.glob(f"format-{number}/{template}-??.xlsx")
    return path


def described(path):
    """Its format, template and edition."""
    return int(path.parent.name.removeprefix("format-")), *path.stem.rsplit("-", 1)


def label(path):
    return f"{path.parent.name}-{path.stem}"
