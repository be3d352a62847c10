"""Files, graphs, rows and data frames are one table, so they give one answer."""

import dataclasses
import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools import Instance
from ccpp_tools.io.problem.draft import Draft
from tests.io.files import arcs_of, edges_of, said

_NAMES = st.sampled_from("ABCD")
_ATTRIBUTES = st.fixed_dictionaries(
    {
        "length": st.sampled_from([1, 2, 2, 2, 2.5, 0.1234567] * 5 + [-3]),
        "required": st.sampled_from([1, 1, 0]),
        "oneway": st.sampled_from(["no", "no", "no", "yes", "-1"] * 5 + ["sideways"]),
        "service": st.sampled_from([3, 4.25]),
        "priority": st.sampled_from([0, 1, 0.5, 6]),
        "name": st.sampled_from(["Elm", "Oak"]),
    }
)
_OPTIONS = st.fixed_dictionaries(
    {"reachable_only": st.booleans()},
    optional={
        **dict.fromkeys(("one_way", "both_ways", "required_only"), st.just(True)),
        "depot": st.sampled_from(["A", "any"]),
        "service": st.just("service"),
        "priority": st.sampled_from(["priority", "length", "name:Elm=3"]),
        "return_weight": st.sampled_from([0, 0.5, 1]),
        "u_turn": st.just(1.5),
        "vehicles": st.just(2),
    },
)
_ABOUT_THE_INPUT = "the ends are"


def outcome(make, *arguments, **options):
    """Everything in the instance, or the error. Only a place is written in the input's own way."""
    try:
        instance = make(*arguments, **options)
    except ccpp.InputError as error:
        message = re.sub(r"^/\S+[:,] ", "", str(error))
        message = re.sub(r"line (\d+)", lambda line: f"edge {int(line[1]) - 2}", message)
        return re.sub(r"(?:edge|row) (\d+)(?: \(\w - \w\))?", r"edge \1", message)
    fields = {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
    notes = [note for note in instance.notes if not note.startswith(_ABOUT_THE_INPUT)]
    fields |= {"name": "", "input_files": (), "notes": notes}
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in fields.items()}


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@given(edges=st.lists(st.tuples(_NAMES, _NAMES, _ATTRIBUTES), min_size=1), options=_OPTIONS)
def test_every_kind_of_input_gives_the_same_instance_notes_and_errors(write, kind, edges, options):
    graph = kind(edges)
    edges = list(graph.edges(data=True))
    for u, v, data in edges if options.get("one_way") and not graph.is_directed() else ():
        data |= {"from": u, "to": v}  # without these, a file is refused
    document = {
        "directed": graph.is_directed(),
        "nodes": [{"id": node} for node in graph],
        "links": [{"source": u, "target": v, **data} for u, v, data in edges],
    }
    graphml = write("\n".join(nx.generate_graphml(graph)))
    expected = outcome(Instance.from_networkx, graph, **options)
    assert outcome(ccpp.read, write(json.dumps(document)), **options) == expected
    assert outcome(ccpp.read, graphml, **options) == expected

    # A table cannot list its vertices or call itself directed.
    options |= {"directed": graph.is_directed()}
    ordered = document | {"nodes": []}
    expected = outcome(ccpp.read, write(json.dumps(ordered)), **options)
    frame = pd.DataFrame(document["links"], dtype=object)
    assert outcome(Instance.from_edges, edges, **options) == expected
    assert outcome(Instance.from_edges, document["links"], **options) == expected
    assert outcome(Instance.from_dataframe, frame, **options) == expected
    assert outcome(ccpp.read, write(frame.to_csv(index=False)), **options) == expected


def test_a_graph_without_a_usual_cost_has_unit_costs():
    instance = Instance.from_networkx(nx.Graph([(1, 2, {"capacity": 7, "travel_time": 3})]))
    assert edges_of(instance) == [(1, 2, 1)]
    assert said(instance, "'capacity', 'travel_time'")
    with pytest.raises(ccpp.InputError, match="'weight', 'time'"):
        Instance.from_networkx(nx.Graph([(1, 2, {"weight": 7, "time": 3})]))


def test_an_undirected_graph_can_keep_its_directions_as_osmnx_does():
    graph = nx.Graph()
    graph.add_edges_from(
        (u, v, {"from": u, "to": v, "oneway": True}) for u, v in ("AB", "BC", "CA")
    )
    assert set(arcs_of(Instance.from_networkx(graph, one_way=True))) == {
        *map(tuple, ("AB", "BC", "CA"))
    }


def test_a_frame_keeps_its_objects_and_may_hold_its_ends_in_the_index():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "key": 0, "length": [1.5, 2]})
    assert edges_of(Instance.from_dataframe(frame.set_index(["u", "v", "key"]))) == [
        (1, 2, 1.5),
        (2, 3, 2),
    ]
    assert edges_of(Instance.from_dataframe(pd.DataFrame([[1, 2, 9]]))) == [(1, 2, 9)]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"u": [1, None], "v": [2, 3]}), "row 1: an end of the edge is missing"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": [pd.NA]}), "row 0: the cost .* is missing"),
        (pd.DataFrame({"u": [], "v": []}), "no edges"),
        ({"u": [1], "v": [2, 3]}, "differ in length"),
        ([1, 2], "expected a data frame"),
    ],
)
def test_a_bad_frame_is_refused(frame, message):
    with pytest.raises(ccpp.InputError, match=message):
        Instance.from_dataframe(frame)


def test_a_draft_takes_the_options_that_need_no_column():
    draft = Draft("AB", np.array([0, 1]), [3])
    assert Instance.from_draft(draft, "B", u_turn=2).u_turn == 2
    with pytest.raises(TypeError, match="priority"):
        Instance.from_draft(draft, priority="x")
