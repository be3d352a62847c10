"""Whatever is made from OpenStreetMap's data says so."""

import networkx as nx
import pytest

import ccpp_tools as ccpp
from ccpp_tools.io.write.save import WRITERS
from ccpp_tools.models import export
from tests.io.files import case
from tests.io.test_reading_maps import star

CREDIT = b"OpenStreetMap contributors"


def texts_of(figure):
    return [text.get_text().encode() for axes in figure.axes for text in axes.texts]


@pytest.mark.parametrize("ending", sorted(WRITERS.keys() - {".png"}))
def test_every_file_carries_the_credit(tmp_path, ending):
    path = tmp_path / f"route{ending}"
    for name, count in (("josm_deleted.osm", 1), ("split_name.geojson", 0)):
        ccpp.save(ccpp.solve(case(name)), path)
        assert min(path.read_bytes().count(CREDIT + b", ODbL"), 1) == count


def test_pictures_tables_models_and_graphs_carry_it(tmp_path):
    town = case("josm_deleted.osm")
    fleets = ccpp.solve_fleets(town, [1, 2])
    for figure in (ccpp.plot(ccpp.solve(town)), fleets.plot()):
        assert any(CREDIT in text for text in texts_of(figure))
    fleets.save(tmp_path / "fleets.csv")
    for name in ("model.lp", "model.mps", "model.atsp"):
        export(town, tmp_path / name)
    assert [CREDIT in path.read_bytes() for path in tmp_path.iterdir()] == [True] * 4
    assert ccpp.Instance.from_networkx(town.to_networkx()).attribution == town.attribution


@pytest.mark.parametrize(
    ("tags", "is_osm"),
    [
        ({"osm_id": 7}, True),
        ({"@id": "way/7"}, True),
        ({"fclass": "primary"}, True),
        ({"highway": "residential"}, True),
        ({"CLASS": "Residential"}, False),
        ({"highway": "I-80"}, False),
    ],
)
def test_an_export_is_known_by_its_columns(read, tags, is_osm):
    assert bool(read(star(tags)).attribution) == is_osm


def test_a_graph_of_one_s_own_gets_no_credit():
    assert ccpp.Instance.from_networkx(nx.path_graph(3)).attribution == ""
