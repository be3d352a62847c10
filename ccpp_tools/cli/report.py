"""What `solve` and `bounds` print."""

from json import dumps

from ccpp_tools.cli import summary, terminal
from ccpp_tools.core.stop import Stop
from ccpp_tools.errors import InputError
from ccpp_tools.io.saved_route import route_json
from ccpp_tools.io.write.save import rescue
from ccpp_tools.result import Progress, Result
from ccpp_tools.sweeps.fleet_table import HEADER, FleetSize


class Report:
    """Prints a batch: one result in full, or a table of graphs or of fleet sizes, or JSON."""

    def __init__(
        self, graphs: list[str], is_range: bool, json: bool, stop: Stop, has_outputs: bool
    ) -> None:
        self._stop, self._holds_only_route = stop, json and not (is_range or has_outputs)
        self._is_range, self._json, self._several = is_range, json, len(graphs) > 1
        self._width = max(map(len, ["graph", *graphs]))
        self._has_header = json or not (is_range or self._several)
        self.has_failed = False

    def note(self, text: str) -> None:
        terminal.note(text)

    def error(self, text: str) -> None:
        self.has_failed = True
        terminal.complain(text)

    def progress(self, progress: Progress) -> None:
        terminal.show_progress(progress)

    def compiling(self) -> None:
        terminal.announce_compiling()

    def begin(self) -> None:
        """The table of a single graph waits for its first row, so that it follows the notes."""
        if self._several:
            self._show_header()

    def show(self, graph: str, result: Result | None) -> None:
        """None stands for an error, which has been printed already.

        If standard output fails, the batch goes on, so that its files are still written.
        """
        try:
            self._print(graph, result)
        except BrokenPipeError:
            if not self._stop.is_requested:  # if it is, the same signal has ended the reader
                raise
        except InputError as error:
            self.error(str(error))
            if result is not None and self._holds_only_route:
                self.note(rescue(result))

    def _print(self, graph: str, result: Result | None) -> None:
        if result is not None:
            self._show_header()
            terminal.say(self._describe(graph, result))
        elif self._several and not self._json:
            terminal.say(summary.table_row(graph, None, self._width))

    def _show_header(self) -> None:
        if not self._has_header:
            self._has_header = True
            fleets = self._named("graph", HEADER)
            terminal.say(fleets if self._is_range else summary.table_header(self._width))

    def _describe(self, graph: str, result: Result) -> str:
        if self._is_range:
            size = FleetSize.of(result)
            if self._json:
                return dumps({"graph": result.route.instance.name} | size.fields())
            return self._named(graph, str(size))
        if self._json:
            return route_json(result).rstrip("\n")
        if self._several:
            return summary.table_row(graph, result, self._width)
        return summary.describe_result(result)

    def _named(self, graph: str, row: str) -> str:
        return f"{graph:<{self._width}}  {row}" if self._several else row
