"""Small problems that each need one rule for a proof, with their optima."""

from pathlib import Path

import ccpp_tools as ccpp

_FOLDER = Path(__file__).parents[1] / "cases"
_BY_PRIORITY = {"priority": "priority"}
CASES = {
    "zero_priority": (_BY_PRIORITY, 274),
    "zero_priority_return": (
        {"depot": "v0", "return_weight": 1, "u_turn": 1000, **_BY_PRIORITY},
        19_818,
    ),
    "plough_length": ({"both_ways": True, "priority": "length"}, 1_841_099_857),
    "free_fleet": ({"depot": "any", "one_way": True, "vehicles": 20, **_BY_PRIORITY}, 851.2),
    "optional_hub": ({"depot": "v15", "required_only": True}, 806),
    "open_fleet": (
        {"depot": "v12", "one_way": True, "service": "service", "vehicles": 3, **_BY_PRIORITY},
        0.000131,
    ),
}


def read_case(name):
    return ccpp.read(_FOLDER / f"{name}.csv", **CASES[name][0])
