"""What runs on a Dask worker, once it is known to have this same code."""

import pickle
from typing import Any

from ccpp_tools.core.stop import Stop
from ccpp_tools.errors import CcppError
from ccpp_tools.sweeps.pools import Abandoned

_stopped_sweeps: set[str] = set()
_messages: dict[str, dict[str, bytes]] = {}  # for each sweep, the newest on each channel


def run_on_worker(worker: Any, sweep: str, payload: bytes) -> bytes:
    key = worker.get_current_task()

    def stopped() -> bool:
        """Dask cannot end a thread, so a task looks whether it has been cancelled."""
        state = getattr(worker.state.tasks.get(key), "state", None)
        return sweep in _stopped_sweeps or state == "cancelled"

    try:
        if stopped():
            raise Abandoned
        outcome = pickle.loads(payload)(Stop(stopped))
    except (Abandoned, CcppError) as refusal:  # raised, it would fill the worker's log
        outcome = refusal
    return pickle.dumps(outcome)


def stop_sweep(sweep: str) -> None:
    _stopped_sweeps.add(sweep)


def leave_message(sweep: str, channel: str, message: Any) -> None:
    _messages.setdefault(sweep, {})[channel] = pickle.dumps(message)


def take_messages(sweep: str) -> dict[str, bytes]:
    return _messages.pop(sweep, {})
