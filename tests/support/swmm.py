"""SWMM's own reading and run of a file, with nothing of ours between; and sewer workbooks to export."""

import random
from types import SimpleNamespace

from tests.support.workbooks import calculated
from xlhydro.cli import main
from xlhydro.commands.export.cells import Cells


def swmm_run(path):
    """The final head at each node and flow in each link, in the file's units; each link's peak flow; and the report."""
    from swmm.toolkit import solver
    from swmm.toolkit.shared_enum import LinkResult, NodeResult, ObjectType

    solver.swmm_open(*(str(path.with_suffix(it)) for it in (".inp", ".rpt", ".out")))
    try:
        solver.swmm_start(True)
        while solver.swmm_stride(3600):
            pass
        nodes, links = (
            [solver.project_get_id(kind, at) for at in range(solver.project_get_count(kind))]
            for kind in (ObjectType.NODE, ObjectType.LINK)
        )
        run = SimpleNamespace(
            heads={name: solver.node_get_result(at, NodeResult.HEAD) for at, name in enumerate(nodes)},
            flows=[solver.link_get_result(at, LinkResult.FLOW) for at in range(len(links))],
            peaks=[solver.link_get_stats(at).maxFlow for at in range(len(links))],
        )
        solver.swmm_end()
        solver.swmm_report()
    finally:
        solver.swmm_close()
    run.report = path.with_suffix(".rpt").read_text(errors="replace")
    return run


def sewer_book(folder, template, edition, **inputs):
    """The worked example with other inputs, calculated and saved."""
    book = calculated(template, edition, **inputs)
    (folder / "design.xlsx").write_bytes(book.to_bytes())
    return folder / "design.xlsx"


def random_inputs(seed, template, edition, count=12):
    """A branched system whose pipes are all to be designed; S0 is the outfall, and its rim is 100 m."""
    rng, metre, rims = random.Random(seed), 1 / 0.3048 if edition == "us" else 1, [100.0]
    below = [rng.randrange(1, at) if at > 1 and rng.random() < 0.4 else at - 1 for at in range(1, count + 1)]
    lengths = [rng.uniform(30, 110) for _ in below]
    for at, length in zip(below, lengths, strict=True):
        rims.append(rims[at] + length * rng.uniform(0.002, 0.02))

    def loads(low, high):
        return [None, *(round(rng.uniform(low, high), 2) for _ in below)]

    inputs = {
        "pipes_from": [f"S{at + 1}" for at in range(count)],
        "pipes_to": [f"S{at}" for at in below],
        "pipes_length": [round(it * metre, 1) for it in lengths],
        "pipes_angle": [rng.choice([0, 0, 45, 90]) for _ in below],
        "pipes_n": [rng.choice([0.011, None, 0.015]) for _ in below],
        "structures_id": [f"S{at}" for at in range(count + 1)],
        "structures_rim": [round(it * metre, 2) for it in rims],
        "tailwater": None,
    }
    if template == "storm-sewer":
        storm = {"area": loads(0.02, 0.4), "runoff_coeff": loads(0.3, 0.9), "inlet_time": loads(5, 15)}
        return inputs | {f"structures_{name}": cells for name, cells in storm.items()}
    sewage = {"population": loads(50, 900), "area": loads(1, 9), "area_flow": [None], "flow": [None]}
    return inputs | {f"structures_{name}": cells for name, cells in sewage.items()}


def exported(book):
    assert main(["export", str(book), "--out", str(book.with_suffix(".inp")), "--force"]) == 0
    return book.with_suffix(".inp")


def imported(template, *files_and_options):
    """The new workbook's cells. Its first argument is the file for --data."""
    book = files_and_options[0].with_name("imported.xlsx")
    book.unlink(missing_ok=True)
    assert main(["new", template, str(book), "--data", *map(str, files_and_options)]) == 0
    return Cells(book)


def filled(cells, name):
    """A column of a saved workbook, down to its last value."""
    column = [None if row[0] == "" else row[0] for row in cells.rows(name)]
    while column and column[-1] is None:
        column.pop()
    return column
