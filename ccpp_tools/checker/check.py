"""Hold a certificate's claim to what its proof gives."""

from typing import BinaryIO

from ccpp_tools.checker.phases import bound_from_phases
from ccpp_tools.checker.problem import Problem
from ccpp_tools.checker.records import Records
from ccpp_tools.checker.trees import bound_from_horn, bound_from_passes

FORMAT, VERSION = "ccpp-certificate", 1
# Far more than the solver writes. They limit the time and memory that a file can ask for.
_LINE_BYTES_PER_ITEM, _LINES_PER_ITEM, _SPARE_ITEMS = 300, 100, 1000


def checked_bound(problem: Problem, file: BinaryIO) -> int:
    """The bound that the file claims, if it proves that much. Otherwise raise the first fault."""
    items = problem.vertices + len(problem.tails) + len(problem.turns) + _SPARE_ITEMS
    records = Records(file, _LINE_BYTES_PER_ITEM * items)
    header = records.next()
    header.require(header.fields.get("format") == FORMAT, f'"format" is not "{FORMAT}"')
    version = header.integer("version", least=1)
    header.require(version == VERSION, f"the format has version {version}; upgrade ccpp-tools")
    claim, lines = header.integer("bound"), header.integer("lines", 3, _LINES_PER_ITEM * items)

    stated = records.next()
    for name, value in problem._asdict().items():
        fault = f'it is for another graph or other options: "{name}" differs'
        stated.require(stated.fields.get(name) == value, fault)
    records.require_length(lines)

    plan = records.next()
    match plan.fields.get("proof"):
        case "phases":
            proved = bound_from_phases(problem, plan, records)
        case "horn":
            proved = bound_from_horn(problem, plan)
        case "passes":
            proved = bound_from_passes(problem, plan)
        case _:
            raise plan.error('"proof" must be "phases", "horn" or "passes"')
    header.require(records.lines_read == lines, f"the proof ends on line {records.lines_read}")
    proved = max(proved, 0)
    header.require(claim <= proved, f"it claims {claim:,}, but its rows prove only {proved:,}")
    return claim
