"""Write the function reference, the verification page and the records of what is public."""

from pathlib import Path

from tools import formats, reference, surface, verification

ROOT = Path(__file__).parents[1]

for name, text in (reference.pages() | verification.page() | surface.record() | formats.record(ROOT)).items():
    (ROOT / name).parent.mkdir(exist_ok=True)
    (ROOT / name).write_text(text, "utf-8", newline="\n")
