"""Every kind of file that OSMnx writes gives the streets and directions of its directed graph."""

import json
from collections import Counter

import networkx as nx
import numpy as np
import osmnx as ox
import pytest

import ccpp_tools as ccpp
from ccpp_tools.io.geo.osm_tags import ATTRIBUTION
from tests.io.files import case, refused

SIDE = 7


def town_xml():
    """A grid of ways with bends, some of them one-way along their nodes and some against."""
    random, nodes, ways = np.random.default_rng(0), {}, []
    ids = (random.permutation(3 * SIDE**2) + 1).tolist()

    def node(x, y):
        return nodes.setdefault((x, y), ids[len(nodes)])

    for x, y, (dx, dy) in ((*p, d) for p in np.ndindex(SIDE, SIDE) for d in ((1, 0), (0, 1))):
        if max(x + dx, y + dy) < SIDE:
            bend = [node(x + dx / 2 + dy / 9, y + dy / 2 + dx / 9)] * (random.random() < 0.5)
            refs = "".join(f'<nd ref="{n}"/>' for n in (node(x, y), *bend, node(x + dx, y + dy)))
            way = random.choice(["no", "no", "yes", "-1"])
            tags = f'<tag k="highway" v="residential"/><tag k="oneway" v="{way}"/>'
            ways.append(f'<way id="{len(ways) + 1}">{refs}{tags}</way>')
    points = [
        f'<node id="{n}" lon="{7 + x / 1000:.7f}" lat="{46 + y / 1000:.7f}"/>'
        for (x, y), n in sorted(nodes.items(), key=lambda item: item[1])
    ]
    return f'<osm version="0.6">{"".join(points)}{"".join(ways)}</osm>'


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    (path := tmp_path_factory.mktemp("osmnx") / "town.osm").write_text(town_xml())
    return ox.truncate.largest_component(ox.graph_from_xml(path), strongly=True)


def edge_table(graph):
    return ox.graph_to_gdfs(graph, nodes=False)


def saved(write, name):
    def read(graph, folder):
        write(graph, folder / name)
        return ccpp.read(folder / name, one_way=True)

    return read


FORMS = {
    "graphml": saved(ox.save_graphml, "town.graphml"),
    "projected": saved(lambda g, path: ox.save_graphml(ox.project_graph(g), path), "town.graphml"),
    "gephi": saved(lambda g, path: ox.save_graphml(g, path, gephi=True), "town.graphml"),
    "csv": saved(lambda g, path: edge_table(g).to_csv(path), "edges.csv"),
    "bare csv": saved(lambda g, p: edge_table(g).drop(columns="geometry").to_csv(p), "edges.csv"),
    "geojson": saved(lambda g, path: edge_table(g).to_file(path), "edges.geojson"),
    "gpkg": saved(lambda g, p: ox.save_graph_geopackage(g, p, directed=True), "town.gpkg"),
    "networkx": lambda graph, _: ccpp.Instance.from_networkx(graph, one_way=True),
    "frame": lambda graph, _: ccpp.Instance.from_dataframe(edge_table(graph), one_way=True),
}


def assert_same_streets(instance, directed):
    names = [int(instance.vertices[end]) for end in instance.ends]
    arcs = [(names[arc], names[arc ^ 1]) for arc in np.flatnonzero(instance.roads.is_open)]
    assert Counter(arcs) == Counter(directed.edges())
    assert instance.edge_count == ox.convert.to_undirected(directed).number_of_edges()
    assert instance.attribution == ATTRIBUTION


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("undirected", [False, True], ids=["directed", "undirected"])
def test_every_form_keeps_each_street_once_with_its_direction(town, tmp_path, form, undirected):
    graph = ox.convert.to_undirected(town) if undirected else town
    assert_same_streets(FORMS[form](graph, tmp_path), town)


def test_osmnx_s_default_geopackage_is_undirected(town, tmp_path):
    assert_same_streets(saved(ox.save_graph_geopackage, "town.gpkg")(town, tmp_path), town)


def test_an_undirected_graph_that_networkx_made_directed_again_keeps_its_directions(town, tmp_path):
    doubled = ox.convert.to_undirected(town).to_directed()
    assert_same_streets(FORMS["graphml"](doubled, tmp_path), town)


def without(graph, *names):
    for *_, data in graph.edges(data=True):
        for name in names:
            data.pop(name, None)
    return graph


@pytest.mark.parametrize("lost", [("from", "to"), ("geometry",)])
def test_either_the_named_ends_or_the_shapes_give_the_direction(town, tmp_path, lost):
    graph = without(ox.convert.to_undirected(town), *lost)
    assert_same_streets(FORMS["graphml"](graph, tmp_path), town)


@pytest.mark.parametrize("form", ["graphml", "networkx"])
def test_with_neither_the_direction_is_not_guessed(town, tmp_path, form):
    graph = without(ox.convert.to_undirected(town), "from", "to", "geometry")
    with refused("undirected, and neither 'from' and 'to' nor a shape tells the direction"):
        FORMS[form](graph, tmp_path)


def test_node_link_json_of_an_undirected_graph_is_turned_too(town, write):
    graph = without(ox.convert.to_undirected(town), "geometry")
    text = json.dumps(nx.node_link_data(graph, edges="edges"), default=str)
    assert_same_streets(ccpp.read(write(text), one_way=True), town)


def test_the_small_cases():
    route = ccpp.solve(case("undirected_oneway.graphml", one_way=True)).route
    assert route.vertices == list("14321")
    table = case("osmnx_edges.csv", one_way=True)
    assert (table.edge_count, ccpp.solve(table).cost) == (4, 1000)
