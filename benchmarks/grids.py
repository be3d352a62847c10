"""The equal-cost search on unit grids."""

from itertools import combinations_with_replacement

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds
from ccpp_tools.conjecture import check_grid, check_grids, grid_cost


def grids(_: Data) -> None:
    table = Table("Unit grids", "grids", "proved", "time", "target")
    for size in (12, 20):
        checks = list(check_grids(size, size))
        proved = sum(check.verdict == "proved" for check in checks)
        total = sum(check.seconds for check in checks)
        met = size > 12 or (proved == len(checks) and total < 60)
        figures = f"{proved} of {len(checks)}", f"{seconds(total)} in all"
        table.row(f"all up to {size}×{size}", *figures, "60 s" if size == 12 else "none", met=met)
    for k, l in ((2, 30), (4, 25), (16, 16)):
        check = check_grid(k, l, grid_cost, None, 60)
        proved = check.verdict == "proved"
        table.row(f"{k}×{l}", f"{proved:d} of 1", seconds(check.seconds), "60 s", met=proved)

    results = []
    for k, l in list(combinations_with_replacement(range(1, 8), 2))[:-1]:
        pairs = ccpp.generate("grid", k, l).ends.reshape(-1, 2).tolist()
        for depot in range((k + 1) * (l + 1)):
            results.append(ccpp.solve(ccpp.Instance.from_edges(pairs, depot), 5))
    proved = sum(result.status == "optimal" for result in results)
    figures = f"{proved} of {len(results)}", f"{seconds(max(r.seconds for r in results))} at most"
    table.row("up to 6×7, every depot", *figures, "5 s each", met=proved == len(results))


PARTS = (grids,)
