"""The file of a certificate: write one, and hand one to the checker. No solver is involved."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ccpp_tools.certificate import Certificate
from ccpp_tools.checker.check import FORMAT, VERSION, checked_bound
from ccpp_tools.checker.problem import CLOSED, Problem
from ccpp_tools.core.turns import ALLOWED
from ccpp_tools.errors import CertificateError, InputError
from ccpp_tools.instance import Instance, as_instance
from ccpp_tools.io.files import check_writable, write_atomically
from ccpp_tools.options import FilePath
from ccpp_tools.result import Result

if TYPE_CHECKING:
    import networkx as nx

_HEADER_BYTES = 1000  # within which a certificate names its format


def check_certificate(instance: Instance | nx.Graph, path: FilePath) -> int | float:
    """Check a certificate in exact integers, with none of the solvers' code.

    Parameters
    ----------
    instance
        The problem that the certificate was made for.
    path
        A file that `solve` or `bounds` wrote for their option `certificate`.

    Returns
    -------
    int or float
        The lower bound that the file proves, in the unit of the input.

    Raises
    ------
    CertificateError
        At the first line that does not hold, or if the file is for another problem.
    InputError
        If the file cannot be read.
    """
    instance = as_instance(instance)
    return instance.cost_in_user_unit(certified_units(instance, path))


def certified_units(instance: Instance, path: FilePath) -> int:
    with _opened(path) as file:
        try:
            if not _is_certificate(file):
                raise CertificateError(f'line 1: not a certificate, whose format is "{FORMAT}"')
            return checked_bound(plain_problem(instance), file)
        except CertificateError as fault:
            raise CertificateError(f"{os.fspath(path)}, {fault}") from None


def is_for_a_free_start(path: FilePath) -> bool:
    """What the header says. The checker does not rely on it."""
    with _opened(path) as file, suppress(ValueError, AttributeError, RecursionError):
        return json.loads(file.readline(_HEADER_BYTES)).get("free_start") is True
    return False


def check_certificate_path(path: FilePath, inputs: Collection[str] = ()) -> None:
    """Any extension will do, so a mistaken path must not cost the user another kind of file."""
    check_writable(path, None, inputs)
    if os.path.exists(path) and os.path.getsize(path):
        with _opened(path) as file:
            if not _is_certificate(file):
                raise InputError(f"cannot write {path}: it exists, and is no certificate")


def write_certificate(result: Result, path: FilePath) -> None:
    if (certificate := result.certificate) is None:
        raise InputError(f"cannot write {path}: the run ended with no certificate")
    write_atomically(path, certificate_lines(result.route.instance, certificate))


def certificate_lines(instance: Instance, certificate: Certificate) -> Iterator[bytes]:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "bound": certificate.bound,
        "lines": 3 + len(certificate.rows),
        "free_start": instance.start is None,
    }
    opening = header, plain_problem(instance)._asdict(), certificate.plan
    encode = json.JSONEncoder(separators=(",", ":")).encode
    return (f"{encode(fields)}\n".encode() for fields in chain(opening, certificate.rows))


def plain_problem(instance: Instance) -> Problem:
    """Without the bans of three arcs or more: a bound that ignores those holds with them too."""
    tasks, turns = instance.tasks, []
    if table := instance.turns:
        times = np.where(table.banned_by == ALLOWED, table.times, CLOSED)
        turns = np.column_stack([*table.pairs, times]).tolist()
    return Problem(
        vertices=instance.vertex_count,
        tails=instance.ends.tolist(),
        crossing=instance.roads.crossing.tolist(),
        service=tasks.service.tolist(),
        task_arcs=[sorted(set(arcs)) for arcs in tasks.either_arc.tolist()],
        priorities=tasks.priority.tolist(),
        depot=None if instance.start is None else int(instance.start),
        vehicles=int(instance.vehicles),
        returns=bool(instance.return_to_depot),
        return_weight=int(instance.weight_of_return),
        u_turn=int(instance.u_turn),
        turns=turns,
        unit=str(instance.priority_unit / Fraction(10) ** instance.decimals),
    )


@contextmanager
def _opened(path: FilePath) -> Iterator[BinaryIO]:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"expected the path of a certificate, not {path!r:.60}")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"cannot read {path}: it is not a regular file")
        with open(path, "rb") as file:
            yield file
    except OSError as fault:
        raise InputError(f"cannot read {path}: {fault.strerror}") from None


def _is_certificate(file: BinaryIO) -> bool:
    start = file.read(_HEADER_BYTES)
    file.seek(0)
    return f'"{FORMAT}"'.encode() in start
