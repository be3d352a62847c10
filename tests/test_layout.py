"""Imports point one way, as the diagram in docs/methods.md shows."""

import re
from pathlib import Path

import ccpp_tools

LAYERS = [
    ["special", "heuristics", "relaxations"],
    ["exact"],
    ["dispatch", "io"],
    ["conjecture", "models", "strategies", "api"],
    ["cli"],
    ["__init__", "__main__"],
]
LEVEL = {part: level for level, parts in enumerate(LAYERS, 1) for part in parts}


def test_a_part_imports_only_from_itself_and_from_lower_layers():
    package = Path(ccpp_tools.__file__).parent
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        for other in re.findall(r"from ccpp_tools\.(\w+)", path.read_text("utf-8")):
            is_core = other not in LEVEL
            assert is_core or other == own or LEVEL[other] < LEVEL.get(own, 0), (path, other)
