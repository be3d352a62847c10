"""Plant an invalid cut in the solver, on a town that no oracle can reach. The checker must tell."""

from functools import cache
from itertools import islice

import numpy as np
import pytest

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.io.certificate_file import certificate_lines
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.phase.certificate import phase_certificate
from ccpp_tools.relaxations.phase.cuts import CONNECTIVITY, PARITY, PREFIX, PhaseCuts
from ccpp_tools.relaxations.phase.progress import Growth
from ccpp_tools.relaxations.phase.separation import PhaseSeparator
from tests.soundness.certificate_trials import check

TOWN = ccpp.generate("streets", 500)


def forgets_an_entry(cuts, streets):
    """One arc into the set gives way to another one, which is then counted twice."""
    for cut in _some(
        cuts, (cuts.kind == CONNECTIVITY) & (cuts.lag == PREFIX) & (cuts.arc_count > 2)
    ):
        cuts.column[cuts.first[cut]] = cuts.column[cuts.first[cut] + 1]


def takes_a_task_outside(cuts, streets):
    for cut in _some(cuts, cuts.kind == CONNECTIVITY):
        cuts.column[cuts.first[cut + 1] - 1] = streets.arcs + cut % streets.tasks


def asks_more_of_a_window(cuts, streets):
    cuts.right[_some(cuts, (cuts.kind == CONNECTIVITY) & (cuts.lag < PREFIX))] += 0.05


def asks_more_of_an_odd_set(cuts, streets):
    cuts.right[_some(cuts, cuts.kind == PARITY)] += 0.05


def _some(cuts, is_open_to_it):
    """So few that the bound still looks right."""
    return np.flatnonzero(is_open_to_it & (cuts.key % 32 == 0))


@cache
def _good_route():
    return ccpp.solve(TOWN, method="anneal", iterations=2_000_000).route


def _certificate():
    program = PhaseProgram(TOWN, Budget())
    list(islice(program.rounds(), 40))
    return phase_certificate(TOWN, program.solution(), "")


def test_the_solver_as_it_is_passes():
    certificate = _certificate()
    assert check(TOWN, certificate_lines(TOWN, certificate)) > 0.9 * _good_route().units


@pytest.mark.parametrize(
    "plant",
    [
        forgets_an_entry,
        takes_a_task_outside,
        asks_more_of_a_window,
        asks_more_of_an_odd_set,
    ],
)
def test_a_planted_cut_is_caught(plant, monkeypatch):
    violated = PhaseSeparator.violated

    def with_fault(separator, *arguments):
        cuts = PhaseCuts.joined(violated(separator, *arguments))
        plant(cuts, separator._streets)
        return [cuts]

    monkeypatch.setattr(PhaseSeparator, "violated", with_fault)
    _assert_caught()


def test_a_cut_that_asks_for_progress_too_soon_is_caught(monkeypatch):
    grow = Growth.of

    def with_fault(*arguments):
        growth = grow(*arguments)
        return growth._replace(outside=0.9 * growth.outside)

    monkeypatch.setattr(Growth, "of", with_fault)
    _assert_caught()


def _assert_caught():
    certificate = _certificate()
    assert 0.9 * _good_route().units < certificate.bound < _good_route().units, "a route would tell"
    with pytest.raises(ccpp.CertificateError, match=r"^line \d+: "):
        check(TOWN, certificate_lines(TOWN, certificate))
