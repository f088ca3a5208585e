from pathlib import Path

from tools import surface


def test_no_signature_changes_unseen():
    recorded = (Path(__file__).parents[1] / surface.RECORD).read_text("utf-8").splitlines()
    assert list(surface.signatures()) == recorded, "if no released call breaks, run `python run.py generate`"
