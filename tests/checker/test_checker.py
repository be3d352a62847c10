"""The checker stands alone, and refuses each step that does not hold."""

import ast
import io
import json
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools import CertificateError, checker
from ccpp_tools.checker.check import checked_bound
from ccpp_tools.checker.problem import Problem
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.paths import FAR, Graph
from ccpp_tools.io.certificate_file import certificate_lines
from ccpp_tools.relaxations.horn import horn_bound
from ccpp_tools.relaxations.passes import pass_rounds
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.phase.certificate import phase_certificate
from ccpp_tools.relaxations.skeleton import skeleton
from tests.soundness.certificate_trials import check, encoded

FILES = sorted(Path(checker.__file__).parent.glob("*.py"))
TOWN = ccpp.generate("streets", 60)
TREE = ccpp.generate("bushy-tree", 40)
INSTANCES = {
    "town": TOWN,
    "line": replace(ccpp.generate("line", 30, costs=(1, 100)), start=15),
    "turns": replace(TOWN, u_turn=50, vehicles=2),
    "skeleton": replace(ccpp.generate("complete", 12), required=np.arange(66) % 20 == 0),
    "horn": TREE,
    "free horn": replace(TREE, start=None),
    "passes": TREE,
}


@cache
def _lines(name):
    instance = INSTANCES[name]
    if instance is TREE or name == "free horn":
        horn = horn_bound(instance, Graph.of(instance))
        proof = next(pass_rounds(horn, 4, Budget())) if name == "passes" else horn
        return list(certificate_lines(instance, proof.certificate("")))
    program = PhaseProgram(skeleton(instance, Budget(), FAR), Budget())
    list(islice(program.rounds(), 20))
    return list(certificate_lines(instance, phase_certificate(instance, program.solution(), "")))


def records_of(name):
    return list(map(json.loads, _lines(name)))


def test_it_imports_only_itself_an_error_and_the_standard_library():
    nodes = [node for path in FILES for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    used = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    used |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    foreign = {name for name in used if name.partition(".")[0] not in sys.stdlib_module_names}
    assert {n for n in foreign if not n.startswith("ccpp_tools.checker.")} == {"ccpp_tools.errors"}


def test_it_has_no_floats_and_stays_small():
    nodes = [node for path in FILES for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    assert not any(isinstance(getattr(node, "value", 0), float) for node in nodes)
    assert not any(getattr(node, "id", "") == "float" for node in nodes)
    lines = [line for path in FILES[1:] for line in path.read_text("utf-8").splitlines()]
    assert len(list(filter(None, lines))) < 560


@pytest.mark.parametrize("name", INSTANCES)
def test_it_runs_with_no_other_package(name):
    """`-S` hides NumPy and numba, and the problem comes from the file's own plain lists."""
    code = (
        "import io, json, sys; from ccpp_tools.checker import check, problem; "
        "text = sys.stdin.buffer.read(); plain = problem.Problem(**json.loads(text.split()[1])); "
        "print(check.checked_bound(plain, io.BytesIO(text)))"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", code],
        input=b"".join(_lines(name)),
        capture_output=True,
        check=True,
        cwd=Path(ccpp.__file__).parents[1],
    )
    assert int(done.stdout) == records_of(name)[0]["bound"] > 0


def test_the_example_in_the_manual_is_a_certificate():
    page = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text("utf-8")
    text = page.partition("```jsonl\n")[2].partition("```")[0].replace("\n ", " ")
    problem = Problem(**json.loads(text.splitlines()[1]))
    assert checked_bound(problem, io.BytesIO(text.encode())) == 6
    with pytest.raises(CertificateError, match="prove only 6"):
        checked_bound(problem, io.BytesIO(text.replace('"bound": 6', '"bound": 7').encode()))


def _first(records, kind, holds=lambda cut: True):
    return next(cut for cut in records if cut.get("cut") == kind and holds(cut))


def _set(place, **fields):
    """Change fields of a line, or of the first cut of a kind."""

    def change(records):
        record = _first(records, place) if isinstance(place, str) else records[place]
        for name, value in fields.items():
            record[name] = value(record[name]) if callable(value) else value
        return record

    return change


def _task_far_from(kind):
    def change(records):
        cut = _first(records, kind, lambda cut: "set" in cut)
        cut["set"] = []
        return cut

    return change


def _even_set(records):
    cut = _first(records, "parity", lambda cut: len(cut["tasks"]) > 1)
    cut["tasks"].pop()
    return cut


def _root_inside(records):
    cut = _first(records, "progress")
    cut["all_but"] = []
    return cut


def _rewarded_turns(records):
    """Each arc's begin gets a higher potential."""
    potentials = records[-1]["potentials"]
    for node in range(records[1]["vertices"], len(potentials), 2):
        potentials[node] += 10**30
    return records[-1]


def _at(index, value):
    return lambda values: [*values[:index], value, *values[index + 1 :]]


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("town", _set(0, format="ccpp-route"), '"format" is not'),
        ("town", _set(0, version=2), "version 2; upgrade"),
        ("town", _set(0, bound=lambda bound: bound * 1001 // 1000), "its rows prove only"),
        ("town", _set(0, bound=1e3), "other than an integer"),
        ("town", _set(0, bound=True), "other than an integer"),
        ("town", _set(0, lines=10**9), "which is above"),
        ("town", _set(1, crossing=_at(3, 1)), 'other options: "crossing" differs'),
        ("town", _set(1, vehicles=2), '"vehicles" differs'),
        ("town", _set(2, proof="trust"), '"proof" must be'),
        ("town", _set(2, proof="horn"), "for a tree"),
        ("town", _set(2, denominator=0), "below 1"),
        ("town", _set(2, borders=lambda borders: borders[1:]), "must rise from 0"),
        ("town", _set(2, borders=_at(2, 1)), "must rise from 0"),
        ("town", _set(2, borders=list(range(1000))), "2 to 65 entries"),
        ("town", _set(2, rewards=_at(0, -1)), "below 0"),
        ("town", _set(2, head_starts=lambda starts: [5] * len(starts)), "the root has a head"),
        ("town", _set(2, head_starts=_at(7, 10**6)), "node 7 has too large a head start"),
        ("town", _set(2, head_starts=_at(7, -1)), "below 0"),
        ("town", _set("connectivity", duals=_at(0, -1)), "holds -1, which is below 0"),
        ("town", _set("connectivity", duals=_at(0, 2**300)), "which is above"),
        ("town", _set("connectivity", duals=[1]), "has 1 entries, and needs 16"),
        ("town", _set("connectivity", window=0), "below 1"),
        ("town", _set("connectivity", task=60), "above 59"),
        ("town", _set("connectivity", cut="comb"), '"cut" must be'),
        ("town", _set("parity", all_but=[3, 1]), "rising pairs"),
        ("town", _task_far_from("connectivity"), "has no end in the set"),
        ("town", _task_far_from("parity"), "not on the set's border"),
        ("town", _even_set, "even in number"),
        ("line", _root_inside, "holds the root"),
        ("town", _set(-1, potentials=_at(5, 10**30)), r"arc \d+ has a negative reduced cost"),
        ("turns", _rewarded_turns, r"a turn onto arc \d+ has a negative reduced cost"),
        ("turns", _set(2, proof="horn"), "for one vehicle"),
        ("skeleton", _set(2, skeleton_times=lambda old: [t + 50 for t in old]), "makes the way"),
        ("skeleton", _set(2, skeleton_times=[], skeleton_ends=[]), "makes the way"),
        ("horn", _set(0, bound=lambda bound: bound + 1), "its rows prove only"),
        ("free horn", _set(2, depots=[]), '"depots" is empty'),
        ("free horn", _set(2, proof="passes"), "need a depot"),
        ("passes", _set(0, bound=lambda bound: bound + 1), "its rows prove only"),
        ("passes", _set(2, borders=lambda old: [*old[:-1], 999]), "end at the whole weight"),
        ("passes", _set(2, borders=list(range(41))), "2 to 9 entries"),
    ],
)
def test_a_step_that_does_not_hold_is_named_by_its_line(name, change, fault):
    records = records_of(name)
    changed = change(records)
    line = 1 + next(place for place, record in enumerate(records) if record is changed)
    with pytest.raises(CertificateError, match=f"^line {line}: .*{fault}"):
        check(INSTANCES[name], encoded(records))


def test_a_fleet_with_a_free_start_gets_no_skeleton():
    """It may gain by starting between two terminals."""
    fleet, records = replace(INSTANCES["skeleton"], start=None, vehicles=2), records_of("skeleton")
    records[1] |= {"depot": None, "vehicles": 2}
    with pytest.raises(CertificateError, match="can have no skeleton"):
        check(fleet, encoded(records))


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda lines: [], "line 1: the file ends"),
        (lambda lines: lines[:-1], "the file is cut short"),
        (lambda lines: [*lines[:-1], lines[-1][:40]], "not a JSON object"),
        (lambda lines: lines * 2, "the file goes on"),
        (lambda lines: [*lines[:4], b"\xff\xfe\n", *lines[5:]], "line 5: not a JSON object"),
        (lambda lines: [*lines[:4], b"[" * 10**5 + b"\n", *lines[5:]], "line 5: not a JSON"),
        (lambda lines: [*lines[:4], b" " * 10**7, *lines[4:]], "line 5: too long"),
    ],
)
def test_a_damaged_file_is_refused(damage, fault):
    with pytest.raises(CertificateError, match=fault):
        check(TOWN, damage(_lines("town")))


_ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 70) | st.floats() | st.text(max_size=3), st.lists
)


@pytest.mark.parametrize("name", INSTANCES)
@given(data=st.data())
def test_no_value_in_any_field_makes_it_crash(name, data):
    records = records_of(name)
    record = data.draw(st.sampled_from([records[0], *records[2:5], records[-1]]))
    record[data.draw(st.sampled_from(sorted(record)))] = data.draw(_ANY_JSON)
    try:
        assert check(INSTANCES[name], encoded(records)) == records[0]["bound"]
    except CertificateError as fault:
        assert str(fault).startswith("line ")
