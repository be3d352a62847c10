"""Every option, declared once as a field with its type, default, help and check.

The rest follows from the fields: the flags and their help, the validation, the `Parameters` of
the public functions, what a saved route holds, and whether a problem is plain. A new option is
saved, and keeps every special algorithm away, until its declaration says otherwise.

Errors name an option as Python does, in backticks. The command line prints them `with_flags`.
`--help` needs this module, so it loads no NumPy.
"""

from __future__ import annotations

import ast
import dataclasses
import difflib
import functools
import inspect
import math
import os
import re
import shlex
import textwrap
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple, Self, TypedDict, TypeVar, get_args

from ccpp_tools.core.processes import most_threads, usable_processors
from ccpp_tools.errors import InputError

FilePath = str | os.PathLike[str]
Network = Literal["drive", "walk", "bike", "all"]
UTurnPlace = Literal["anywhere", "junctions", "dead-ends"]
Units = Literal["metric", "miles"]
# Version 1 of the saved route knew only these.
_TextFormat = Literal[
    "csv", "edges", "carp", "graphml", "gml", "json", "pajek", "dimacs", "tntp", "mtx", "geojson"
]
Format = Literal[_TextFormat, "osm", "overpass", "shp", "gpkg", "fgb", "kml", "sheet"]
Method = Literal[
    "auto",
    "special",
    "enumeration",
    "anneal",
    "labels",
    "cpsat",
    "cpsat-direct",
    "bc1",
    "bpc1",
    "bpc2",
]

NEWEST_ROUTE_VERSION = 3
DEFAULT_TIME_LIMIT = 30.0  # seconds; enough to prove graphs of about 100 edges
DEFAULT_MEMORY_LIMIT = 2048  # megabytes; it leaves room for other programs on a laptop
MAX_SEEDS = 10_000  # each is a task in every round
_LARGEST_NUMBER = 1e100  # as for a cost
_LARGEST_COUNT = 2**63 - 1  # that a kernel can hold
_BASE_MEGABYTES = 300  # Python, NumPy and the compiled kernels
_LEAST_MEGABYTES = 16  # for the algorithms, so that even the lowest limit gives a route
MOST_DEFAULT_THREADS = 8  # more gain little, and each takes memory


class Kind(NamedTuple):
    """The values that an option takes."""

    check: Callable[[Any], Any]  # returns the value in its one form, or raises ValueError
    wording: str  # completes "The option takes ..."
    flag_type: type  # what the command line makes of its text
    saved_type: Any  # what a saved route may hold


def _number(value: Any) -> int | float:
    """From a number or its text. Whole numbers become integers, so that 2.0 is saved as 2."""
    number = float(value.replace(",", ".") if isinstance(value, str) else value)
    if isinstance(value, bool) or not 0 <= number <= _LARGEST_NUMBER:
        raise ValueError(value)
    if isinstance(value, Integral):
        return int(value)
    return int(number) if number.is_integer() and number < 2**53 else number


def _positive_number(value: Any) -> int | float:
    if (number := _number(value)) == 0:
        raise ValueError(value)
    return number


def _limit(value: Any) -> float:
    """It may be infinite."""
    if not (isinstance(value, Real) and float(value) >= 0):
        raise ValueError(value)
    return float(value)


def _text(value: Any) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise ValueError(value)
    return value


def _column_list(value: Any) -> list[str] | None:
    names = [str(part).strip() for part in (value.split(",") if isinstance(value, str) else value)]
    if names and (len(names) not in (2, 3) or len(set(names)) < len(names)):
        raise ValueError(value)
    return names or None


def _truck(value: Any) -> tuple[float, float]:
    metres, tonnes = map(_positive_number, value.split(",") if isinstance(value, str) else value)
    return metres, tonnes


def _whole_number(least: int, most: float = math.inf, takes_booleans: bool = True) -> Kind:
    def check(value: Any) -> int:
        is_refused = isinstance(value, bool) and not takes_booleans
        if is_refused or not (isinstance(value, Integral) and least <= int(value) <= most):
            raise ValueError(value)
        return int(value)

    span = f"of at least {least}" if math.isinf(most) else f"from {least} to {most:,}"
    return Kind(check, f"a whole number {span}", int, int)


def _one_of(names: Any) -> Kind:
    def check(value: Any) -> str:
        if _text(value).lower() not in get_args(names):
            raise ValueError(value)
        return value.lower()

    return Kind(check, f"one of {', '.join(get_args(names))}", str, str)


SWITCH = Kind(bool, "True or False", bool, bool)
NUMBER = Kind(_number, "a number from 0", float, int | float | str)
POSITIVE = Kind(_positive_number, "a number above 0", float, int | float | str)
LIMIT = Kind(_limit, "a number of at least 0", float, int | float)
TEXT = Kind(_text, "text, such as a name", str, str)
NAME = Kind(lambda value: str(value) or None, "a name", str, str)
COLUMNS = Kind(_column_list, "FROM,TO or FROM,TO,COST, all different", str, list)
TRUCK = Kind(_truck, "a height in metres and a weight in tonnes, as in 3.8,18", str, list)
ANYTHING = Kind(lambda value: value, "", str, str)  # it is checked where it is used


class Effect(Enum):
    """What an option of `ProblemOptions` does to the choice of algorithms, once it is set."""

    PLAIN = auto()  # nothing: it only says what the graph and the depot are, or adds the return
    IN_TRAITS = auto()  # `Instance.traits` tells from the instance's values what still applies
    GENERAL = auto()  # only the algorithms for any problem may run


class Declaration(NamedTuple):
    kind: Kind
    metavar: str  # stands for the value in `--help`; it begins with COLUMN if that names one
    help: str
    saved_since: int | None  # the first version of the saved route that holds it; None for none
    effect: Effect


def option(
    default: Any,
    kind: Kind,
    metavar: str,
    help: str,
    *,
    saved_since: int | None = NEWEST_ROUTE_VERSION,
    effect: Effect = Effect.GENERAL,
) -> Any:
    """A field of a class of options."""
    declaration = Declaration(kind, metavar, help, saved_since, effect)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


def switch(help: str, **more: Any) -> Any:
    """An option that is off unless it is given."""
    return option(False, SWITCH, "", help, **more)


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """Checks each field as it is declared. None stands for the default."""

    def __post_init__(self) -> None:
        for name, declared in self.declarations().items():
            value, default = getattr(self, name), self.default(name)
            if value is default:
                continue
            try:
                checked = default if value is None else declared.kind.check(value)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"`{name}` takes {declared.kind.wording}, not {value!r}") from None
            object.__setattr__(self, name, checked)

    @classmethod
    @functools.cache
    def declarations(cls) -> dict[str, Declaration]:
        return {field.name: field.metadata["declaration"] for field in dataclasses.fields(cls)}

    @classmethod
    def default(cls, name: str) -> Any:
        return cls.__dataclass_fields__[name].default

    @classmethod
    def check_names(cls, keywords: Iterable[str]) -> None:
        """Refuse a misspelt keyword as Python would, and name the likely one."""
        for name in keywords:
            if name not in cls.declarations():
                close = difflib.get_close_matches(name, cls.declarations(), n=1)
                advice = f"; did you mean {close[0]!r}?" if close else ""
                raise TypeError(f"unexpected keyword argument {name!r}{advice}")

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From the arguments of a function that writes its options out beside others."""
        return cls(**{name: v for name, v in arguments.items() if name in cls.declarations()})

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {
            name: value
            for name in self.declarations()
            if (value := getattr(self, name)) is not None
            and (self.default(name) is None or value != self.default(name))
        }


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(OptionGroup):
    """Which problem to pose on the graph."""

    depot: Hashable | None = option(
        None,
        ANYTHING,
        "V",
        "Where to start: a vertex, a position X,Y, or 'any' for the best start.",
        saved_since=None,  # a route has a field of its own for it
        effect=Effect.PLAIN,
    )
    return_to_depot: bool = switch(
        "Return to the depot, and count that as one more term.", saved_since=1, effect=Effect.PLAIN
    )
    required_only: bool = switch(
        "Serve only the edges marked as required.", saved_since=1, effect=Effect.PLAIN
    )
    reachable_only: bool = switch(
        "Leave out what the depot cannot reach.", saved_since=1, effect=Effect.PLAIN
    )
    one_way: bool = switch(
        "Obey one-way streets, and costs by direction.", saved_since=2, effect=Effect.IN_TRAITS
    )
    direction: str | None = option(
        None,
        TEXT,
        "COLUMN",
        "Obey the directions in this column. ONEWAY:T=yes,F=no says what its codes mean.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    both_ways: bool = switch(
        "Serve each open direction of a street.", saved_since=2, effect=Effect.IN_TRAITS
    )
    service: str | None = option(
        None,
        TEXT,
        "COLUMN",
        "The column of the times that serving takes.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    service_factor: float | None = option(
        None,
        NUMBER,
        "F",
        "Serving takes this many times as long as crossing.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    priority: str | None = option(
        None,
        TEXT,
        "COLUMN",
        "Each edge's weight: a column, 'length', or a rule such as highway:primary=10.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    return_weight: float | None = option(
        None,
        NUMBER,
        "W",
        "Return to the depot, and give that term this weight.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    u_turn: float = option(
        0,
        NUMBER,
        "COST",
        "The time that turning back takes.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )
    legal: bool = switch(
        "Obey one-way streets, turn restrictions and barriers; turn back only at junctions.",
        saved_since=3,
        effect=Effect.IN_TRAITS,
    )
    turns: Any = option(
        None,
        ANYTHING._replace(saved_type=list),
        "FILE",
        "A table of turns: from, via, to, cost. An empty or negative cost bans the turn.",
        saved_since=3,
        effect=Effect.IN_TRAITS,
    )
    left_turn: float = option(
        0,
        NUMBER,
        "COST",
        "The time that a left turn takes.",
        saved_since=3,
        effect=Effect.IN_TRAITS,
    )
    right_turn: float = option(
        0,
        NUMBER,
        "COST",
        "The time that a right turn takes.",
        saved_since=3,
        effect=Effect.IN_TRAITS,
    )
    u_turn_at: UTurnPlace | None = option(
        None,
        _one_of(UTurnPlace),
        "PLACE",
        "Where a vehicle may turn back: anywhere, junctions or dead-ends.",
        saved_since=3,
        effect=Effect.IN_TRAITS,
    )
    vehicles: int = option(
        1,
        _whole_number(1, takes_booleans=False),
        "K",
        "The size of the fleet.",
        saved_since=2,
        effect=Effect.IN_TRAITS,
    )

    @classmethod
    def effects(cls, names: Collection[str]) -> set[Effect]:
        """Of those `names` that are options of the problem."""
        declared = ProblemOptions.declarations()
        return {declared[name].effect for name in names if name in declared}

    @property
    def is_plain(self) -> bool:
        """Whether the problem has one vehicle, two-way streets, one cost and equal weights."""
        return self.effects(self.given()) <= {Effect.PLAIN}

    @property
    def turns_matter(self) -> bool:
        has_rules = self.legal or self.turns is not None or self.u_turn_at not in (None, "anywhere")
        return has_rules or bool(self.u_turn or self.left_turn or self.right_turn)


@dataclass(frozen=True, kw_only=True)
class MapOptions(OptionGroup):
    """Which lines of a map are streets, how they join, and which to serve or to avoid."""

    network: Network | None = option(
        None,
        _one_of(Network),
        "NAME",
        "Keep the streets for this traffic: drive, walk, bike or all.",
        saved_since=2,
    )
    serve: str | None = option(
        None,
        TEXT,
        "COLUMN=VALUE,...",
        "Serve only the streets that match, as in highway=primary,secondary.",
        saved_since=2,
    )
    within: Any = option(
        None, ANYTHING, "AREA", "Serve only inside this polygon: a file, or WKT.", saved_since=2
    )
    avoid: Any = option(
        None,
        ANYTHING,
        "COLUMN=VALUE,...|AREA",
        "Close the streets that match, or that enter this polygon.",
        saved_since=3,
    )
    truck: str | Sequence[float] | None = option(
        None,
        TRUCK,
        "METRES,TONNES",
        "Close the streets that a lorry of this height and weight may not use.",
        saved_since=3,
    )
    snap: float | None = option(
        None, NUMBER, "METRES", "Join ends that are up to so many metres apart.", saved_since=2
    )
    speed: float | None = option(
        None, POSITIVE, "KMH", "Turn lengths into seconds, at so many km/h.", saved_since=2
    )
    keep_all: bool = switch("Keep the lines that are not streets.", saved_since=2)

    @property
    def filters_streets(self) -> bool:
        return self.network is not None or not self.keep_all

    @property
    def avoid_rule(self) -> str | None:
        """`avoid`, unless it is an area. Text with "=" is never taken for the name of a file."""
        is_rule = isinstance(self.avoid, str) and "=" in self.avoid
        return self.avoid if is_rule and not re.match(r"\s*SRID=\d+;", self.avoid, re.I) else None

    @property
    def truck_size(self) -> tuple[float, float] | None:
        """`truck` as its check leaves it."""
        return None if self.truck is None else _truck(self.truck)


@dataclass(frozen=True, kw_only=True)
class FileOptions(OptionGroup):
    """How to find the edges and their costs in the input."""

    format: Format | None = option(
        None,
        _one_of(Format),
        "NAME",
        f"The format, if the content does not tell it: {', '.join(get_args(Format))}.",
        saved_since=1,
    )
    layer: str | None = option(
        None, TEXT, "NAME", "The layer or sheet that holds the streets.", saved_since=2
    )
    weight: str | None = option(
        None, NAME, "COLUMN", "The column or attribute of the costs, or 'unit'.", saved_since=1
    )
    columns: str | Sequence[str | int] | None = option(
        None,
        COLUMNS,
        "A,B,C",
        "The two ends and perhaps the cost, by name or by number from 1.",
        saved_since=1,
    )
    nodes: FilePath | None = option(
        None,
        ANYTHING._replace(saved_type=dict),
        "FILE",
        "A table of coordinates: id, x, y.",
        saved_since=3,  # as the positions themselves, and only if turns or closures depend on them
    )
    encoding: str | None = option(
        None, NAME, "NAME", "The encoding of the text, such as cp1250 or shift-jis.", saved_since=1
    )
    directed: bool = switch("The table lists a two-way street once each way.", saved_since=1)

    @property
    def column_names(self) -> list[str]:
        """`columns` as its check leaves it."""
        return list(map(str, self.columns or ()))


@dataclass(frozen=True, kw_only=True)
class ReadOptions(FileOptions, MapOptions, ProblemOptions):
    """All that makes an instance of an input. Values that pose the same problem are made equal."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.service is not None and self.service_factor is not None:
            raise InputError("give `service` or `service_factor`, not both")
        if self.snap is not None and self.columns:
            raise InputError("`snap` joins lines by their shapes, and `columns` by ids; give one")
        if self.truck is not None and self.network in ("walk", "bike"):
            raise InputError(f"`truck` is for roads, not for `network={self.network!r}`")
        if self.legal and self.u_turn_at is None:
            object.__setattr__(self, "u_turn_at", "junctions")
        if self.direction is not None or self.legal:
            object.__setattr__(self, "one_way", True)
        if self.return_weight is not None:
            object.__setattr__(self, "return_to_depot", True)
        if self.return_weight == 1:
            object.__setattr__(self, "return_weight", None)

    def naming_columns(self) -> list[str]:
        """The values that may hold the name of a column."""
        declared = self.declarations()
        given = (self.given() | {"avoid": self.avoid_rule or ""}).items()
        return [value for name, value in given if declared[name].metavar.startswith("COLUMN")]

    def for_map(self) -> ReadOptions:
        """On a map, a third name in `columns` is the `weight`."""
        if self.weight is None and len(self.column_names) == 3:
            return dataclasses.replace(self, weight=self.column_names[2])
        return self

    def saved(self, format: str | None = None, keep_all_matters: bool = False) -> dict[str, Any]:
        """What a saved route needs to read its input again.

        A route that does not name `keep_all` stands for True, as version 1 knew no other way.
        So it is named if it changes the graph, and for the formats that came with version 2.
        """
        declared = self.declarations()
        saved = {name: value for name, value in self.given().items() if declared[name].saved_since}
        saved.pop("keep_all", None)
        if keep_all_matters or format not in (None, *get_args(_TextFormat)):
            saved["keep_all"] = self.keep_all
        return saved

    @classmethod
    def saved_types(cls, version: int) -> dict[str, Any]:
        """The options that this version of the saved route may hold, with their JSON types."""
        return {
            name: declared.kind.saved_type
            for name, declared in cls.declarations().items()
            if declared.saved_since and declared.saved_since <= version
        }


@dataclass(frozen=True, kw_only=True)
class SearchOptions(OptionGroup):
    """How `solve` searches."""

    time_limit: float | None = option(
        None,
        LIMIT,
        "S",
        f"Seconds for each graph. By default {DEFAULT_TIME_LIMIT:g} for solve, "
        "and 2 to 10 for bounds, by the graph's size.",
    )
    method: Method = option(
        "auto", _one_of(Method), "NAME", f"What to run: {', '.join(get_args(Method))}."
    )
    alpha: int | None = option(
        None, _whole_number(1), "A", "The edges that enumeration(α, β) looks ahead."
    )
    beta: int | None = option(None, _whole_number(1), "B", "The edges that it keeps of those.")
    seed: int = option(0, _whole_number(0), "N", "The seed of the annealing.")
    threads: int | None = option(
        None,
        _whole_number(1),
        "N",
        f"Threads for each graph. By default the processors, up to {MOST_DEFAULT_THREADS}.",
    )
    iterations: int | None = option(
        None,
        _whole_number(0, _LARGEST_COUNT),
        "N",
        "Annealing moves in place of a clock, for a repeatable route.",
    )
    memory_limit: float = option(DEFAULT_MEMORY_LIMIT, LIMIT, "MB", "Megabytes for each graph.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beta is not None and self.alpha is None:
            raise InputError("`beta` needs `alpha`: enumeration keeps β of the α edges ahead")
        if self.alpha is not None and (self.beta or 1) > self.alpha:
            raise InputError(
                f"`beta` ({self.beta}) exceeds `alpha` ({self.alpha}); enumeration needs 1 ≤ β ≤ α"
            )
        if self.alpha is not None and self.method == "special":
            raise InputError("`alpha` and `beta` are for enumeration, not for `method='special'`")

    @property
    def proves(self) -> bool:
        """Whether a wide search for a proof may run."""
        return True

    def seconds(self, edges: int) -> float:
        """The time limit. An iteration budget has none by default, so that it can be repeated."""
        if self.time_limit is not None:
            return self.time_limit
        if self.iterations is not None and not self.names_prover:
            return math.inf
        if self.proves:
            return DEFAULT_TIME_LIMIT
        # 2 s up to 1,000 edges, rising to 10 s at 100,000.
        return min(max(2 * (edges / 1000) ** 0.35, 2), 10)

    @property
    def names_prover(self) -> bool:
        """Whether the method asks for one exact search, which no other may forestall."""
        return self.method not in ("auto", "special", "enumeration", "anneal")

    @property
    def takes_special(self) -> bool:
        """Whether a special class is left to its own algorithm."""
        return self.method in ("auto", "special")

    @property
    def may_search(self) -> bool:
        """Whether exact searches may run. They find routes at times that no seed can fix."""
        return self.iterations is None or self.names_prover

    @property
    def workers(self) -> int:
        return min(self.threads or min(MOST_DEFAULT_THREADS, usable_processors()), most_threads())

    @staticmethod
    def limit_for(working_memory: float) -> int:
        """The memory limit in megabytes that leaves so many bytes to the algorithms."""
        return _BASE_MEGABYTES + math.ceil(working_memory / 2**20)

    @property
    def working_memory(self) -> int:
        """The bytes that the algorithms may use."""
        return int(min(max(self.memory_limit - _BASE_MEGABYTES, _LEAST_MEGABYTES), 2**30) * 2**20)


class BoundsOptions(SearchOptions):
    """How `bounds` searches."""

    @property
    def proves(self) -> bool:
        return False


def checked_time_limit(time_limit: float | None) -> float:
    """The seconds for a search that takes no other option."""
    return SearchOptions(time_limit=time_limit).seconds(edges=0)


@dataclass(frozen=True, kw_only=True)
class SweepOptions(OptionGroup):
    """Where many searches run."""

    jobs: int | None = option(None, _whole_number(1), "N", "Searches to run at once, in processes.")
    cluster: str | None = option(
        None, ANYTHING, "ADDRESS", "Run on a Dask scheduler's workers; 'local' starts some here."
    )
    seeds: int | None = option(
        None,
        _whole_number(1, MAX_SEEDS),
        "N",
        "Workers for each graph, which share their best route.",
    )
    resume: bool = switch("Skip the results that -o has already written.")


@dataclass(frozen=True, kw_only=True)
class OutputOptions(OptionGroup):
    """How the page and the sheets read."""

    units: Units = option(
        "metric",
        _one_of(Units),
        "NAME",
        "Distances on sheets and pages: metric, or miles and feet as 'miles'.",
    )


# Type checkers and editors cannot see fields through `**options`, so these name them again.
# tests/test_options.py holds them to the fields. Jedi reads no TypedDict, but follows `**options`
# into a call, so a public function passes them straight to their class.


class GraphKeywords(TypedDict, total=False):
    """`ReadOptions`, less `depot` and `weight`, which a function may take by position."""

    return_to_depot: bool
    required_only: bool
    reachable_only: bool
    one_way: bool
    direction: str | None
    both_ways: bool
    service: str | None
    service_factor: float | None
    priority: str | None
    return_weight: float | None
    u_turn: float
    legal: bool
    turns: Any
    left_turn: float
    right_turn: float
    u_turn_at: UTurnPlace | None
    vehicles: int
    network: Network | None
    serve: str | None
    within: Any
    avoid: Any
    truck: str | Sequence[float] | None
    snap: float | None
    speed: float | None
    keep_all: bool
    format: Format | None
    layer: str | None
    columns: str | Sequence[str | int] | None
    nodes: FilePath | None
    encoding: str | None
    directed: bool


class TableKeywords(GraphKeywords, total=False):
    """`ReadOptions`, less `depot`."""

    weight: str | None


class SearchKeywords(TypedDict, total=False):
    """`SearchOptions`, less `time_limit`."""

    method: Method
    alpha: int | None
    beta: int | None
    seed: int
    threads: int | None
    iterations: int | None
    memory_limit: float


_Function = TypeVar("_Function", bound=Callable[..., Any])


def documents(group: type[OptionGroup]) -> Callable[[_Function], _Function]:
    """Show the group's options in a function's `help()`.

    Its `**options` become keywords of their own, and each option that the docstring does not
    describe gets its help at the end of the `Parameters`.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = {n: p for n, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
        if len(parameters) < len(signature.parameters):
            for name, parameter in inspect.signature(group).parameters.items():
                parameters.setdefault(name, parameter)
            shown = signature.replace(parameters=list(parameters.values()))
            function.__signature__ = shown  # type: ignore[attr-defined]
        if text := inspect.getdoc(function):  # `python -OO` drops it
            entries = "".join(
                f"\n{name}\n{textwrap.indent(textwrap.fill(declared.help, 88), '    ')}"
                for name, declared in group.declarations().items()
                if name in parameters and f"\n{name}\n" not in text
            )
            head, heading, rest = re.split(r"(\n\n(?:Returns|Yields)\n)", text, maxsplit=1)
            function.__doc__ = head + entries + heading + rest
        return function

    return decorate


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


_SETTING = re.compile(r"""`(\w+)(?:=('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[\w.+-]+))?`""")


def with_flags(message: str) -> str:
    """The message as the command line words it.

    >>> with_flags("try `one_way=True`, `depot='Elm St'` or another `weight`")
    "try --one-way, --depot 'Elm St' or another --weight"
    """
    groups: tuple[type[OptionGroup], ...] = (
        ReadOptions,
        SearchOptions,
        SweepOptions,
        OutputOptions,
    )

    def reword(setting: re.Match[str]) -> str:
        keyword, literal = setting.groups()
        if not any(keyword in group.declarations() for group in groups):
            return setting[0]
        if literal in (None, "True"):
            return flag(keyword)
        try:
            return f"{flag(keyword)} {shlex.quote(str(ast.literal_eval(literal)))}"
        except (SyntaxError, ValueError):  # the user's own text
            return setting[0]

    return _SETTING.sub(reword, message)
