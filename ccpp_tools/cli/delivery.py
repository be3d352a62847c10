"""Save each result as it comes, and print it in its turn."""

from collections import defaultdict
from collections.abc import Sequence
from json import dumps

from ccpp_tools.cli import summary
from ccpp_tools.cli.jobs import Ended, Job, Solved
from ccpp_tools.cli.terminal import complain, note, say
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import CcppError
from ccpp_tools.io.writing.route_file import route_json
from ccpp_tools.io.writing.save import describe_written, write_output
from ccpp_tools.result import Result
from ccpp_tools.sweeps.fleet_table import HEADER, FleetSize, FleetTable
from ccpp_tools.sweeps.ledger import Ledger


class Delivery:
    def __init__(
        self, jobs: Sequence[Job], ledger: Ledger | None, json: bool, in_order: bool
    ) -> None:
        self._jobs, self._ledger, self._json, self._in_order = jobs, ledger, json, in_order
        self._is_range, self._several = jobs[0].outputs.is_range, len(jobs) > 1
        self._width = max(5, *(len(job.graph) for job in jobs))
        self._tables: dict[int, FleetTable] = defaultdict(FleetTable)
        self._held: dict[int, list[str]] = defaultdict(list)  # lines that wait for their turn
        self._ended, self._turn, self._skipped = set[int](), 0, 0
        self.failed = False
        if self._several and not json:
            header = self._named("graph", HEADER)
            say(header if self._is_range else summary.table_header(self._width))
        self._needs_header = self._is_range and not (self._several or json)

    def take(self, job: Job, outcome: Solved | Ended) -> None:
        """Files come before printing, so that a closed pipe cannot lose them."""
        if isinstance(outcome, Solved):
            self._skipped += not outcome.is_new
            if outcome.is_new:
                self._save(job, outcome)
            self._held[job.number].append(self._describe(job, outcome.result))
        else:
            self._end(job, outcome)
        self._print(job.number)

    def close(self) -> None:
        """Hand over what an early end has left."""
        for number in list(self._tables):
            self._save_table(self._jobs[number])
        self._in_order = False
        for number in sorted(self._held):
            self._print(number)
        if self._skipped:
            note([f"skipped {counted(self._skipped, 'result')} written earlier"])

    def _end(self, job: Job, outcome: Ended) -> None:
        self._ended.add(job.number)
        self._skipped += outcome.skipped
        self._save_table(job)
        if outcome.error is not None:
            self._complain(outcome.error)
            if self._several and not self._json:
                row = summary.table_row(job.graph, None, self._width)
                self._held[job.number].append(row)

    def _save(self, job: Job, solved: Solved) -> None:
        result, instance = solved.result, solved.result.route.instance
        size = f"{counted(instance.vehicles, 'vehicle')}: " * self._is_range
        note(job.prefix + size * ("vehicles" not in text) + text for text in result.notes)
        for path in job.outputs.for_size(instance.vehicles):
            try:
                files = write_output(result, path)
            except CcppError as error:
                self._complain(error)
                continue
            if self._ledger and solved.key and not result.interrupted:
                self._ledger.record(path, files, solved.key, result)
            note([describe_written(instance, files)])

    def _save_table(self, job: Job) -> None:
        table = self._tables.pop(job.number, FleetTable())
        for path in job.outputs.tables if table else ():
            try:
                table.save(path)
            except CcppError as error:
                self._complain(error)
            else:
                note([f"wrote {path}, which compares the fleet sizes"])

    def _describe(self, job: Job, result: Result) -> str:
        if self._is_range:
            self._tables[job.number].append(size := FleetSize.of(result))
            if self._json:
                return dumps({"graph": result.route.instance.name} | size.fields())
            return self._named(job.graph, str(size))
        if self._json:
            return route_json(result).rstrip("\n")
        if self._several:
            return summary.table_row(job.graph, result, self._width)
        return summary.describe_result(result)

    def _named(self, graph: str, row: str) -> str:
        return f"{graph:<{self._width}}  {row}" if self._several else row

    def _print(self, number: int) -> None:
        while True:
            for text in self._held.pop(self._turn if self._in_order else number, ()):
                if self._needs_header:
                    self._needs_header = False
                    say(HEADER)
                say(text)
            if not self._in_order or self._turn not in self._ended:
                return
            self._turn += 1

    def _complain(self, error: CcppError) -> None:
        self.failed = True
        complain(str(error))
