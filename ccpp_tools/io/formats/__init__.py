"""A parser for each kind of input. It returns an `EdgeTable`, and gives no column a meaning.

`size.py` refuses a file that is too large, and `detection.py` tells the format of any other.
`parsers.py` has the parser of each: `tables.py` (on `delimited.py`), `spreadsheet.py`, `graphs.py`,
`pajek.py`, `arc_lists.py`, `arc_routing.py`, `geojson.py`, `gis.py` and `osm.py`. `objects.py`
takes a program's own data. `nodes.py`, `polygons.py` and `turn_table.py` read the files that
options name.
"""
