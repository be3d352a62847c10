"""Results go to standard output. Notes, errors and progress go to standard error."""

import io
import logging
import os
import re
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import ccpp_tools as ccpp
from ccpp_tools.errors import InputError
from ccpp_tools.options import with_flags

# Exit statuses.
FAILED_CHECK = 1
BAD_INPUT = 2
INTERRUPTED = 130
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # a name must not steer the terminal
_shows_progress = threading.Event()


def prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller has closed it
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a terminal may lack the letters of a name
            stream.reconfigure(errors="backslashreplace")


def drop_unwritten_output() -> None:
    """Python would try it once more as it exits, and report that in its own words."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    write_out(_CONTROLS.sub("?", text) + "\n")


def write_out(text: str) -> None:
    _clear_progress()
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:  # the reader has seen enough, which is no error
        raise
    except OSError as fault:
        raise InputError(f"cannot write to standard output: {fault.strerror}") from None


def note(*notes: str) -> None:
    for text in notes:
        _to_stderr(f"note: {text}")


def complain(message: str) -> None:
    _to_stderr(f"error: {with_flags(message)}")


def announce_compiling() -> None:
    note("compiling the solvers that this needs; that takes up to half a minute, once")


def show_progress(progress: "ccpp.Progress") -> None:
    """Rewrite one line in place, if standard error is a terminal."""
    if progress.compiling:
        if progress.cost is not None:
            note(f"a first route costs {progress.cost:,}, with a gap of {progress.gap:.2%}")
        announce_compiling()
    elif sys.stderr.isatty() and progress.cost is not None:
        line = (
            f"{progress.seconds:5.1f} s  cost {progress.cost:,}  "
            f"bound {progress.lower_bound:,}  gap {progress.gap:.2%}  (Ctrl-C stops)"
        )
        _shows_progress.set()
        _overwrite_line(line)


def _clear_progress() -> None:
    if _shows_progress.is_set():
        _shows_progress.clear()
        _overwrite_line("")


def _overwrite_line(line: str) -> None:
    """With blanks, since old consoles know no escape codes."""
    width = shutil.get_terminal_size().columns - 1
    _write_to_stderr(f"\r{line[:width]:<{width}}\r")


@contextmanager
def showing_stages(prefix: str) -> Iterator[None]:
    """Print the library's log while the block runs."""
    logger, handler = logging.getLogger(ccpp.__name__), _StagePrinter(prefix)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _StagePrinter(logging.Handler):
    def __init__(self, prefix: str) -> None:
        super().__init__()
        self._prefix = prefix

    def emit(self, record: logging.LogRecord) -> None:
        _to_stderr(f"stage: {self._prefix}{record.getMessage()}")


def _to_stderr(text: str) -> None:
    _clear_progress()
    # One write, so that the lines of several threads or processes do not mix.
    _write_to_stderr(_CONTROLS.sub("?", text) + "\n")


def _write_to_stderr(text: str) -> None:
    with suppress(OSError):  # a closed terminal must not keep the route from being saved
        print(text, end="", file=sys.stderr, flush=True)
