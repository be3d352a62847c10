"""Legal routes: real maps and their sheets, turn costs, small proofs, and a large town."""

from pathlib import Path

import numpy as np

import ccpp_tools as ccpp
from benchmarks.combinations import COLUMNS, prove_all, random_problem
from benchmarks.data import Data
from benchmarks.extracts import write_extract
from benchmarks.measure import in_new_process
from benchmarks.report import Table
from ccpp_tools.core.turns import turns_after
from ccpp_tools.io.write.driver_sheets import sheets
from tests.soundness.shapes import with_turns
from tests.traffic_law import breaches

_MAPS = {"helsinki": 700, "krems": 450, "monaco": 550, "fremantle": 24}  # with a stand-in's size
_JUNCTIONS_PER_BAN = 20
_SHORT_METRES = 20


def _extract(data: Data, name: str) -> Path:
    file = f"gis/{name}.osm.pbf"
    if data.given is not None and (path := data.given / "instances" / file).is_file():
        return path
    data.absent.add(file)
    Table.judged = False
    if not (path := data.scratch / f"{name} (stand-in).osm.pbf").exists():
        write_extract(path, _MAPS[name])
    return path


def _planned(data: Data, path: Path, limit: float, **options: object) -> tuple[ccpp.Result, int]:
    """The result, and its breaches."""
    result = ccpp.solve(ccpp.read(path, network="drive", reachable_only=True, **options), limit)
    ccpp.save(result, data.scratch / "route.geojson")
    return result, breaches(path, data.scratch / "route.geojson").total()


def real_maps(data: Data) -> None:
    columns = "map", "vehicles", "streets", "gap", "breaches", "breaches with `--one-way`", "target"
    table = Table("Real maps with `--legal`, 30 s", *columns)
    for name in _MAPS:
        for vehicles in (1, 3):
            path = _extract(data, name)
            result, count = _planned(data, path, 30, legal=True, vehicles=vehicles)
            unruly = _planned(data, path, 2, one_way=True, vehicles=vehicles)[1]
            figures = vehicles, result.route.instance.required_count, f"{result.gap:.1%}", count
            table.row(name, *figures, unruly, "0, 10%", met=not count and result.gap <= 0.1)


def sheet_of_monaco(data: Data) -> None:
    columns = "options", "lines", "name no street", f"under {_SHORT_METRES} m", "target"
    table = Table("Monaco's sheet, 5 s", *columns)
    for option in ("one_way", "legal"):
        route = _planned(data, _extract(data, "monaco"), 5, **{option: True})[0].route
        lines, names = sheets(route)[1].lines[:-1], set(route.instance.streets) - {""}
        unnamed = sum(not any(name in line.text for name in names) for line in lines)
        metres = route.instance.metres[route.arcs >> 1]
        short = sum(metres[line.first : line.stop].sum() < _SHORT_METRES for line in lines)
        flag = f"`--{option.replace('_', '-')}`"
        table.row(flag, len(lines), unnamed, short, "89, 49", met=unnamed <= 89 and short <= 49)


def u_turn_costs(data: Data) -> None:
    columns = "town", "gap", "with `--u-turn 200`", "target"
    table = Table("`bounds --one-way`, 10 s, the worst of three seeds", *columns)
    for name, edges in (("piedmont", 487), ("st_ger", 5861)):
        path, gaps = data.file(f"osm/{name}.graphml", edges), []
        for cost in (0, 200):
            town = ccpp.read(path, one_way=True, reachable_only=True, u_turn=cost)
            gaps.append(max(ccpp.bounds(town, 10, seed=seed).gap for seed in range(3)))
        table.row(
            name, *(f"{gap:.1%}" for gap in gaps), "4 points more", met=gaps[1] - gaps[0] <= 0.04
        )


def small_proofs(_: Data) -> None:
    table = Table("Proofs with costs and bans for turns, and any other options", *COLUMNS)
    for vehicles in (1, 3):
        problems = [random_problem(18, seed, vehicles=vehicles) for seed in range(60)]
        problems = [with_turns(np.random.default_rng(n), one) for n, one in enumerate(problems)]
        for both_ways in (False, True):
            name = f"18 edges, {vehicles} vehicle{'s' * (vehicles > 1)}{', both ways' * both_ways}"
            prove_all(table, name, [one for one in problems if one.both_ways == both_ways], 10)


def _with_rules(town: ccpp.Instance) -> ccpp.Instance:
    """A banned turn at one junction in twenty, and a left turn that takes as long as 100 m."""
    random, ends = np.random.default_rng(0), town.ends
    into, onto = turns_after(np.arange(len(ends)), ends, town.roads.is_open)
    turns = random.permutation(np.flatnonzero((town.degrees[ends[onto]] > 2) & (onto != into ^ 1)))
    turns = turns[np.unique(ends[onto[turns]], return_index=True)[1]][::_JUNCTIONS_PER_BAN]
    bans = np.column_stack([ends[into[turns]], ends[onto[turns]], ends[onto[turns] ^ 1]]).tolist()
    columns = {"from": ends[0::2], "to": ends[1::2], "length": town.costs}
    points = town.coordinates[ends].reshape(-1, 4).T
    columns |= dict(zip(("from_x", "from_y", "to_x", "to_y"), points, strict=True))
    rules = {"turns": [(*ban, None) for ban in bans], "left_turn": 100, "u_turn_at": "junctions"}
    return ccpp.Instance.from_dataframe(columns, 0, reachable_only=True, **rules)


def large_town(_: Data) -> None:
    table = Table(
        "A generated town with bans and left-turn costs",
        "streets",
        "time",
        "gap",
        "peak memory",
        "target",
    )
    used = in_new_process(ccpp.bounds, "streets", 100_000, prepare=_with_rules, time_limit=60)
    figures = f"{used.seconds:.1f} s", f"{used.gap:.1%}", f"{used.megabytes:,.0f} MB"
    met = used.seconds <= 61 and used.gap <= 0.2 and used.megabytes <= 2048
    table.row("100,000", *figures, "60 s, 20%, 2 GB", met=met)


PARTS = real_maps, sheet_of_monaco, u_turn_costs, small_proofs, large_town
