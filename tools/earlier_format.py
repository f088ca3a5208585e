"""`python -m tools.earlier_format N COMMIT...` records those commits' templates of format N, for `upgrade`."""

import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from xlhydro.workbooks import earlier
from xlhydro.workbooks.kit.build import lay_out
from xlhydro.workbooks.templates import find_template
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.markup import Editor


def lines(number: int, commits: list[str]) -> Iterator[str]:
    releases: dict[tuple[str, str, earlier.SheetRecord], list[str]] = defaultdict(list)
    for commit in commits:
        for file in subprocess.check_output(["git", "ls-tree", "--name-only", commit, "templates/"], text=True).split():
            package = open_package(subprocess.check_output(["git", "show", f"{commit}:{file}"]))
            book = read_book(package)
            if book.named_value("xlhydro_format") == number:
                name, edition = Path(file).stem.rsplit("-", 1)
                inputs = lay_out(find_template(name), edition).inputs
                for sheet, record in earlier.record_of(Editor(package), book, inputs).items():
                    releases[name, sheet, record].append(f"{commit}-{edition}")
    for (name, sheet, record), labels in releases.items():
        fields = ([name], labels, [sheet], record.cells, sorted(record.names), sorted(record.others))
        yield "\t".join(map(" ".join, fields)) + "\n"


if __name__ == "__main__":
    number, *commits = sys.argv[1:]
    Path(earlier.__file__).with_name(f"format-{number}.txt").write_text("".join(lines(int(number), commits)), "ascii")
