"""Reach a Dask cluster by its address, or start one on this machine."""

from __future__ import annotations

import asyncio
import logging
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ccpp_tools.core.stop import Stop, blocking_signals
from ccpp_tools.errors import ClusterError, InputError
from ccpp_tools.io.extras import require
from ccpp_tools.sweeps import dask_pool
from ccpp_tools.sweeps.pools import Pool

LOCAL = "local"
_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?|ucxx?)://)?(?:[\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5})/?")


def check_address(address: str) -> None:
    match = _ADDRESS.fullmatch(address)
    if address != LOCAL and not (match and 0 < int(match[1]) < 2**16):
        raise InputError(
            f"`cluster` takes {LOCAL}, or a scheduler's address such as tcp://HOST:8786; "
            f"got {address!r}"
        )
    require("distributed", "`cluster`")


@contextmanager
def connect(
    address: str, local_workers: int, stop: Stop, tell: Callable[[str], None]
) -> Iterator[Pool]:
    import distributed

    with ExitStack() as stack:
        stack.enter_context(_quiet_dask())
        if address == LOCAL:
            target = stack.enter_context(_local_cluster(local_workers))
        else:
            _check_scheduler(target := address.rstrip("/"))
        try:
            client = distributed.Client(target, timeout=dask_pool.PATIENCE, set_as_default=False)
        except (OSError, ImportError) as fault:
            raise ClusterError(f"cannot join the Dask scheduler at {address}: {fault}") from fault
        stack.callback(_close, client)
        yield dask_pool.DaskPool(client, stop, tell)


def _check_scheduler(address: str) -> None:
    """Ask who is there. A client would wait for ever on a server that accepts and says nothing."""
    from distributed import Security, rpc

    async def identity() -> Any:
        settings = Security().get_connection_args("client")
        async with rpc(address, connection_args=settings, timeout=dask_pool.PATIENCE) as server:
            return await asyncio.wait_for(server.identity(), 1.2 * dask_pool.PATIENCE)

    try:
        kind = asyncio.run(identity())["type"]
    except Exception as fault:  # another protocol's answer can raise anything
        raise ClusterError(
            f"no Dask scheduler answers at {address}: {_why_no_answer(fault)}"
        ) from fault
    if kind != "Scheduler":
        raise ClusterError(f"{address} is a Dask {kind.lower()}; give the scheduler's address")


def _why_no_answer(fault: Exception) -> str:
    cause = fault.__cause__ or fault
    if isinstance(fault, TimeoutError) or isinstance(cause, TimeoutError):
        return f"there was no reply in {dask_pool.PATIENCE:g} s"
    if "ConnectionRefused" in str(cause):
        return "the connection was refused"
    if isinstance(cause, socket.gaierror):
        return "the host is unknown"
    if isinstance(fault, MemoryError) or "Stream is closed" in str(cause):
        return "something else has that port, perhaps the dashboard"
    return str(cause).partition("\n")[0] or type(cause).__name__


def _close(client: Any) -> None:
    with suppress(OSError):  # a timeout, if the scheduler has gone
        client.close(timeout=2)


def _local_cluster(workers: int) -> Any:
    """Every port, those of the status pages too, is a free one on the loopback address."""
    from distributed import LocalCluster

    with blocking_signals():
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,  # a search keeps to its own limit
            silence_logs=logging.CRITICAL,
        )


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for what is reported here in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
