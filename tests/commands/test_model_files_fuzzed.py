"""A damaged model is read or refused, and never crashes its reader."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from xlhydro.commands.model_files import open_model
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError

WORDS = ["", "0", "-1", "1e99", "1e-99", "1e308", "*", "x", "A", "FILE", "\n", "0 0"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", ["estate.inp", "drawing.xml"])
def test_a_file_with_words_changed_at_random(sample, tmp_path):
    text, rng, read = (Path(__file__).parents[1] / "support" / sample).read_text(), random.Random(1), 0
    spans = [it.span() for it in re.finditer(r"[\w.]+" if sample.endswith("inp") else r"\b\d+\.\d*", text)]
    for _ in range(400):
        damaged = text
        for start, end in sorted(rng.sample(spans, 3), reverse=True):
            damaged = damaged[:start] + rng.choice(WORDS) + damaged[end:]
        (tmp_path / sample).write_text(damaged)
        with suppress(UserError):
            for reader in open_model(tmp_path / sample, Hints()).readers.values():
                with suppress(UserError):
                    rows = [row for table in reader(None).tables.values() for row in table]
                    assert all(abs(it) < float("inf") for row in rows for it in row.values() if isinstance(it, float))
                    read += 1
    assert read > 50
