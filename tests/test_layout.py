"""Imports point one way, as the map in CONTRIBUTING.md shows. Late imports count too."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

import ccpp_tools

PACKAGE = Path(ccpp_tools.__file__).parent
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
}
# A part may import those of the layers before its own.
LAYERS = [
    ["errors"],
    ["core", "certificate", "checker"],
    ["options"],
    ["io.extras", "io.files", "io.table"],
    ["io.geo"],
    ["io.formats"],
    ["io.problem"],
    ["instance"],
    ["replay", "io.read", "io.street_shapes", "io.saved_steps", "jit"],
    ["route"],
    ["result", "graph", "io.route_stats"],
    ["incumbent", "generators", "io.saved_route", "io.certificate_file", "io.plot"],
    ["io.write", "strategies", "special", "heuristics", "relaxations"],
    ["exact", "models"],
    ["dispatch"],
    ["sweeps"],
    ["conjecture"],
    ["__init__", "io"],
    ["cli"],
    ["__main__"],
]
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}
ALGORITHMS = {"jit", "graph", "special", "heuristics", "relaxations", "exact"}


def part_of(module):
    names = module.split(".")
    return ".".join(names[:2]) if names[0] == "io" else names[0]


def nodes_of(module, kind):
    tree = ast.parse(SOURCES[module].read_text("utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def imports_of(module):
    names = [alias.name for node in nodes_of(module, ast.Import) for alias in node.names]
    for node in nodes_of(module, ast.ImportFrom):
        assert not node.level, f"{module} has a relative import"
        names += [f"{node.module}.{alias.name}" for alias in node.names]
    inner = [name.partition(".")[2] for name in names if name.partition(".")[0] == "ccpp_tools"]
    return {name if name in SOURCES else name.rpartition(".")[0] or "__init__" for name in inner}


IMPORTS = {module: imports_of(module) for module in SOURCES}


def test_every_part_of_the_package_has_its_layer():
    assert set(map(part_of, SOURCES)) == LAYER_OF.keys()


def test_a_part_imports_only_from_itself_and_from_lower_layers():
    upwards = [
        (module, used)
        for module in SOURCES
        for used in IMPORTS[module]
        if part_of(used) != part_of(module) and LAYER_OF[part_of(used)] >= LAYER_OF[part_of(module)]
    ]
    assert upwards == []


def test_no_modules_import_each_other_in_a_cycle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(SOURCES)


@pytest.mark.parametrize(
    ("parts", "barred"),
    [
        (ALGORITHMS, ("io", "options")),  # so an edit there compiles no kernel again
        ({"models"}, ("heuristics", "relaxations")),  # so they are a second opinion
        ({"exact"}, ("heuristics",)),
    ],
)
def test_some_lower_layers_stay_out_of_reach(parts, barred):
    used = {used for module in SOURCES if part_of(module) in parts for used in IMPORTS[module]}
    assert [name for name in used if name.partition(".")[0] in barred] == []


def test_one_module_deals_with_ctrl_c():
    texts = {module: path.read_text("utf-8") for module, path in SOURCES.items()}
    assert [m for m in texts if re.search("KeyboardInterrupt|SIGINT", texts[m])] == ["core.stop"]


def test_no_two_classes_share_a_name():
    names = Counter(node.name for module in SOURCES for node in nodes_of(module, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


@pytest.mark.parametrize(
    "package", [name for name, path in SOURCES.items() if path.stem == "__init__" != name]
)
def test_a_package_s_docstring_leads_to_each_of_its_files(package):
    (tree,) = nodes_of(package, ast.Module)
    folder = SOURCES[package].parent
    members = [path.name for path in folder.glob("[a-z]*.py")]
    members += [f"{path.parent.name}/" for path in folder.glob("*/__init__.py")]
    assert [name for name in members if name not in ast.get_docstring(tree)] == []
