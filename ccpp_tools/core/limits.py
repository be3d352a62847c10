"""The user's limits on a run. `--help` needs these, so they load no NumPy."""

from numbers import Real

from ccpp_tools.errors import InputError

MAX_GENERAL_EDGES = 1_000_000
MAX_PROOF_TASKS = 250
DEFAULT_TIME_LIMIT = 30.0


def check_limit(name: str, value: object) -> None:
    if value is not None and not (isinstance(value, Real) and float(value) >= 0):
        raise InputError(f"the {name} must be a number of at least 0, not {value!r}")
