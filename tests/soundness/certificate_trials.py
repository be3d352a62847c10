"""Certificates from both sides: an honest one is accepted, and no altered one proves too much."""

import io
import json
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ccpp_tools import CertificateError
from ccpp_tools.checker.check import checked_bound
from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch.api import search
from ccpp_tools.io.certificate_file import certificate_lines, plain_problem
from ccpp_tools.options import SearchOptions
from tests.soundness import general_oracle

_ALTERED_COPIES = 4
_FEW_TASKS = 8  # on which the oracle is quick enough to run once more


def whole_run(case):
    method = str(case.random.choice(["auto", "auto", "enumeration"]))
    options = SearchOptions(time_limit=case.random.choice([0, 5, 5, 5]), method=method, threads=1)
    result = search(case.instance, options, Stop(), case.routes[-1], certifies=True)
    case.judge(result.route, result.bound_units, must_prove=False)
    assert result.certificate.bound <= result.bound_units
    judge_certificate(case, result.certificate)
    case.counts[f"certificates by {result.certificate.method}"] += 1
    case.counts["certified optima"] += result.certificate.bound == result.route.units


def judge_certificate(case, certificate):
    instance, random = case.instance, case.random
    lines = list(certificate_lines(instance, certificate))
    assert check(instance, lines) == certificate.bound <= case.ceiling
    for _ in range(_ALTERED_COPIES):
        records = list(map(json.loads, lines))
        for _ in range(random.integers(1, 4)):
            _alter(records[random.choice([2, random.integers(2, len(records))])], random)
        _assert_no_false_bound(case, instance, records, case.ceiling)

    if instance.task_count <= _FEW_TASKS:
        other, records = _another_problem(instance, random), list(map(json.loads, lines))
        assert plain_problem(other) == plain_problem(instance) or not _accepts(other, records)
        records[1] = plain_problem(other)._asdict()  # as a forger would
        _assert_no_false_bound(case, other, records, general_oracle.optimum(other))


def check(instance, lines):
    return checked_bound(plain_problem(instance), io.BytesIO(b"".join(lines)))


def encoded(records):
    return [f"{json.dumps(record)}\n".encode() for record in records]


def _accepts(instance, records):
    with suppress(CertificateError):
        return check(instance, encoded(records)) >= 0
    return False


def _assert_no_false_bound(case, instance, records, optimum):
    """Whatever the file claims, its rows may not prove more than the optimum."""
    case.counts["altered certificates that hold"] += (holds := _accepts(instance, records))
    case.counts["altered certificates refused"] += not holds
    records[0]["bound"] = int(optimum) + 1
    assert not _accepts(instance, records), "a certificate of a false bound is accepted"


def _alter(record, random):
    """One field: a dual, a potential, a set, an odd set, a window, a border or a shortcut."""
    name = str(random.choice([name for name in record if name != "proof"]))
    value = record[name]
    if name == "cut":
        record[name] = str(random.choice(["connectivity", "parity", "progress"]))
        record |= {"task": 0, "window": 1, "tasks": []} | record
    elif isinstance(value, int):
        record[name] = _another_number(value, random)
    elif name in ("set", "all_but") and random.random() < 0.3:
        record["set" if name == "all_but" else "all_but"] = record.pop(name)
    elif name in ("set", "all_but"):  # one vertex goes in or out
        vertex = int(random.integers(max(value, default=0) + 1))
        record[name] = sorted(set(value) ^ {vertex, vertex + 1})
    elif name in ("tasks", "depots") or not value:
        record[name] = sorted(set(value) ^ {int(random.integers(max(value, default=0) + 3))})
    else:
        place = random.integers(len(value))
        value[place] = _another_number(value[place], random)


def _another_number(number, random):
    choices = number + 1, number - 1, -number, 0, 2 * number, number // 2, number * 101 // 100
    return choices[random.integers(len(choices))]


def _another_problem(instance, random):
    """With one cost lowered, or one option changed."""
    edge = np.arange(len(instance.ends)) >> 1 == random.integers(instance.edge_count)
    crossing, service = instance.roads.crossing, instance.tasks.service
    changes = [
        {"crossing": np.where(edge, crossing // 2, crossing)},
        {"service": np.where(edge, service // 2, service)},
        {"priorities": np.where(edge[::2], 0, instance.weights)},
        {"return_to_depot": False},
        {"both_ways": False},
        {"vehicles": instance.vehicles + 1},
        {"start": None},
        {"u_turn": 0},
        {"turns": None},
    ]
    return replace(instance, **changes[random.integers(len(changes))])
