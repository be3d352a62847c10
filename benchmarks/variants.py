"""The return, the free start and optional edges, on real roads."""

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds


def variants(data: Data) -> None:
    table = Table("Variants on egl-e1-A, 60 s", "variant", "cost", "gap", "time", "target")
    graph = data.references("egl-e1")[0]
    for name, options in (
        ("`--required-only`", {}),
        ("with `--return-to-depot`", {"return_to_depot": True}),
        ("with `--depot any`", {"depot": "any"}),
        ("all three", {"return_to_depot": True, "depot": "any"}),
    ):
        result = ccpp.solve(ccpp.read(graph.path, required_only=True, **options), 60)
        figures = f"{result.cost:,}", f"{result.gap:.2%}", seconds(result.seconds)
        met = bool(options) or result.gap < 0.02
        table.row(name, *figures, "none" if options else "gap 2%", met=met)


PARTS = (variants,)
