"""Count a route's breaches of an OpenStreetMap file's rules for cars.

It shares no code with the package. It follows the route's GeoJSON from point to point, so it knows
nothing of edges, arcs or states.
"""

import json
from collections import Counter, defaultdict
from itertools import groupby, pairwise

import osmium

_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
_ROADS |= {f"{road}_link" for road in _ROADS} | {"unclassified", "residential", "living_street"}
_NO_OBSTACLE = {"cattle_grid", "toll_booth", "border_control", "entrance", "kerb"}


def breaches(map_path, geojson_path):
    """By kind."""
    law, found = _Law(map_path), Counter()
    features = json.loads(geojson_path.read_text("utf-8"))["features"]
    steps = [feature for feature in features if feature["geometry"]["type"] == "LineString"]
    for _, own in groupby(steps, lambda step: step["properties"].get("vehicle")):
        points = (point for step in own for point in step["geometry"]["coordinates"])
        nodes = [law.node_at[_spot(*point)] for point in points]
        found += law.check([node for node, _ in groupby(nodes)])
    return found


def _spot(longitude, latitude):
    return round(longitude * 1e7), round(latitude * 1e7)


def _access(tags):
    return tags.get("motorcar", tags.get("motor_vehicle", tags.get("access")))


class _Law:
    def __init__(self, path):
        self.node_at, self.barriers, self.restrictions, spots = {}, set(), [], {}
        self.ways_along = defaultdict(set)  # by pair of nodes, in the directions that are open
        self.neighbours, self.ways = defaultdict(set), set()
        for item in osmium.FileProcessor(str(path)):
            tags = dict(item.tags)
            if item.is_node():
                spots[item.id] = _spot(item.lon, item.lat)
                if tags.get("barrier", "kerb") not in _NO_OBSTACLE and _access(tags) != "yes":
                    self.barriers.add(item.id)
            elif item.is_way():
                self._add_way(item.id, [node.ref for node in item.nodes if node.ref in spots], tags)
            elif "restriction" in tags and "motorcar" not in tags.get("except", ""):
                members = [(member.role, member.type, member.ref) for member in item.members]
                self.restrictions.append((tags["restriction"], members))
        self.node_at = {spots[node]: node for node in self.neighbours}

    def _add_way(self, way, nodes, tags):
        self.ways.add(way)
        if tags.get("highway") not in _ROADS:
            return
        implied = tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
        one_way = tags.get("oneway", "yes" if implied else "no")
        for tail, head in pairwise(nodes):
            self.neighbours[tail].add(head)
            self.neighbours[head].add(tail)
            if _access(tags) in ("no", "private"):
                continue
            if one_way != "-1":
                self.ways_along[tail, head].add(way)
            if one_way not in ("yes", "1", "true"):
                self.ways_along[head, tail].add(way)

    def check(self, nodes):
        found, ways = Counter(), [self.ways_along[pair] for pair in pairwise(nodes)]
        found["one-way or closed street"] = sum(not along for along in ways)
        for before, node, after in zip(nodes, nodes[1:], nodes[2:], strict=False):
            found["barrier"] += node in self.barriers and before != after
            if before == after and len(self.neighbours[node]) == 2 and node not in self.barriers:
                (onward,) = self.neighbours[node] - {before}
                found["U-turn in mid-street"] += bool(self.ways_along[node, onward])
        for value, members in self.restrictions:
            if self._is_sound(value, members):
                found["restriction"] += _broken(value, members, nodes, ways)
        return +found

    def _is_sound(self, value, members):
        """Not if a way is missing, or it orders a turn against a one-way street."""
        refs = {(role, kind): ref for role, kind, ref in members}
        if value.startswith("only_") and (node := refs.get(("via", "n"))):
            goal, near = refs["to", "w"], self.neighbours[node]
            if any(goal in self.ways_along[n, node] - self.ways_along[node, n] for n in near):
                return False
        return all(ref in self.ways for _, kind, ref in members if kind == "w")


def _broken(value, members, nodes, ways):
    """How often. Segment k runs from nodes[k] on the ways[k]."""
    origins, via, goals = (
        {ref for own, _, ref in members if own == role} for role in ("from", "via", "to")
    )
    is_by_node, count = any(member[:2] == ("via", "n") for member in members), 0
    for last in range(len(ways) - 1):
        after = last + 1
        if not ways[last] & origins or (is_by_node and nodes[after] not in via):
            continue
        if not is_by_node:
            while (
                after < len(ways) - 1 and ways[after] & via and nodes[after + 1] != nodes[after - 1]
            ):
                after += 1
            if after == last + 1:
                continue
        count += bool(ways[after] & goals) == value.startswith("no_")
    return count
