"""Assemble the commands, and turn errors into messages and exit statuses.

A command imports the library when it runs, so that `--help` and `classify` answer quickly.
"""

import functools
import gc
import os
import sys
import time
from collections.abc import Callable
from typing import Annotated, Any

import typer

from ccpp_tools import __version__
from ccpp_tools.cli import classify, conjecture, generate, models, solve, verify, warm_up
from ccpp_tools.cli.flags import NO_VALUE, with_declared_flags
from ccpp_tools.cli.terminal import (
    BAD_INPUT,
    complain,
    drop_unwritten_output,
    note,
    prepare_streams,
)
from ccpp_tools.core.stop import exiting_on_signals
from ccpp_tools.errors import CcppError, notes_of

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main() -> None:
    prepare_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow the start
    gc.set_threshold(1_000_000)  # imports and parsers make many objects, and free none
    try:
        # Start-up counts towards the time limit, and the processor time so far measures it.
        app(prog_name="ccpp-tools", obj=time.perf_counter() - time.process_time())
    except OSError as fault:  # in printing the help
        complain(_describe(fault))
        sys.exit(BAD_INPUT)
    finally:
        drop_unwritten_output()
        gc.freeze()  # or Python spends a third of a second on numba's objects as it exits


def _show_version(wanted: bool) -> None:
    if wanted:
        print("ccpp-tools", __version__)
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, help="Show the version.", metavar=NO_VALUE
        ),
    ] = False,
) -> None:
    """Walk every edge of a graph so that the sum of the service times is least."""


def _reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with exiting_on_signals():
            try:
                command(**arguments)
            except BrokenPipeError:  # typer ends quietly on that
                raise
            except (CcppError, MemoryError, OSError) as error:
                note(*notes_of(error))
                complain(_describe(error))
                raise typer.Exit(BAD_INPUT) from None

    return guarded


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or "the machine ran out of memory"


for _command in (
    classify.classify,
    solve.solve,
    solve.bounds,
    verify.verify,
    generate.generate,
    conjecture.conjecture,
    models.models,
    models.export,
    warm_up.warm_up,
):
    app.command()(_reporting_errors(with_declared_flags(_command)))
