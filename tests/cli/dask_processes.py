"""A real `dask scheduler` and `dask worker` processes, with every port on the loopback address."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

from distributed import Client

_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(condition):
    """Return its first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Cluster:
    """Its processes run in a folder of their own, where no input's relative path leads anywhere."""

    def __init__(self, folder):
        self._folder, self._processes, self.workers, self.client = folder, [], {}, None

    def start(self):
        notice = self._folder / "scheduler.json"

        def address():
            with suppress(FileNotFoundError, ValueError):
                return json.loads(notice.read_text())["address"]

        self.scheduler = self._run("scheduler", "--port", "0", "--scheduler-file", notice)
        self.address = until(address)
        self.client = Client(self.address, set_as_default=False)

    def add_workers(self, count, **environment):
        """Return their names, once they have joined."""
        names = [f"worker-{len(self._processes) + number}" for number in range(count)]
        for name in names:
            options = "--name", name, "--nthreads", "1", "--no-nanny", "--local-directory", name
            self.workers[name] = self._run("worker", self.address, *options, **environment)
        until(lambda: set(names) <= self._names().keys())
        return names

    def kill(self, name):
        self.workers.pop(name).kill()
        until(lambda: name not in self._names())

    def busy_workers(self):
        """Those with a task in a thread, cancelled or not."""
        counts = self.client.run(lambda dask_worker: len(dask_worker.active_threads))
        return [name for name, address in self._names().items() if counts.get(address)]

    def close(self):
        if self.client is not None:
            with suppress(OSError):
                self.client.close(timeout=2)
        for process in self._processes:
            process.kill()
            process.wait()

    def _names(self):
        return {
            w["name"]: address for address, w in self.client.scheduler_info()["workers"].items()
        }

    def _run(self, *arguments, **environment):
        with open(self._folder / f"process-{len(self._processes)}.log", "wb") as log:
            self._processes.append(
                subprocess.Popen(
                    [sys.executable, "-m", "dask", *arguments, *_LOOPBACK],
                    cwd=self._folder,
                    env=os.environ | environment,
                    stdout=log,
                    stderr=log,
                )
            )
        return self._processes[-1]
