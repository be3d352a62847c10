"""Small inputs for the commands, ways to run them, and their output."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

TRIANGLE = "A B 1\nA C 1\nB C 50\n"
KITE = "from,to,time,length,required\n"
KITE += "A,B,1,4,1\nB,C,2,3,1\nC,A,3,2,0\nC,D,4,1,1\nD,A,5,7,1\nC,E,6,1,1\n"


def json_lines(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def heed_signals():
    """For a child process. Tests that run in the background, or under nohup, ignore these."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def command(arguments, stdout=subprocess.PIPE, **environment):
    """In a group of its own, which is what a terminal sends Ctrl-C to."""
    with subprocess.Popen(
        [sys.executable, "-m", "ccpp_tools", *arguments.split()],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        start_new_session=True,
        preexec_fn=heed_signals,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def towns(cli, count):
    """Too large for a proof, so that each takes its whole time limit."""
    names = [f"town{seed}.csv" for seed in range(count)]
    for seed, name in enumerate(names):
        cli(f"generate streets 400 --seed {seed} -o {name}")
    return names
