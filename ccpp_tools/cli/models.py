"""The commands for the thesis's models."""

from json import dumps
from typing import Annotated

from ccpp_tools.cli.parameters import FLAG, Graph, Json, option
from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.terminal import note, say
from ccpp_tools.io.writing.files import check_writable


def export(
    graph: Graph,
    *,
    output: Annotated[str, option("A .lp, .mps or .atsp file.", "FILE", "--output", "-o")],
    plain: Annotated[bool, option("Write L8, without the cuts of L8+.", FLAG, "--plain")] = False,
    relaxed: Annotated[bool, option("Write the LP relaxation.", FLAG, "--relaxed")] = False,
    json: Json = False,
    reading: Reading,
) -> None:
    """Write the thesis's model L8+, or its reduction to the minimum latency problem."""
    from ccpp_tools.models import exporting

    check_writable(output, exporting.EXTENSIONS, inputs=[graph])
    instance = reading.read(graph)
    note(instance.notes)
    exporting.export(instance, output, plus=not plain, relaxed=relaxed)
    say(dumps({"graph": instance.name, "output": output}) if json else f"wrote {output}")
