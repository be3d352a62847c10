"""Lines on a map: which are streets, where they meet, and how long they are.

Read `lines.py`, the arrays that hold them, and then `topology.py`, which makes the table of edges
with the help of `end_levels.py`, `snap.py` and `lengths.py`. `tags.py` looks up OpenStreetMap's
tags, by which `osm_tags.py` picks the streets and `osm_access.py` tells who may use them.
`osm_limits.py` reads limits of height and weight, and `osm_rules.py` turn restrictions.
`positions.py` is for inputs that name their vertices and have coordinates too. `headings.py` gives
the angles of turns.
"""
