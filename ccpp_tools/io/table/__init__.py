"""The table of edges that every input becomes, and what is needed to fill and read it.

Read `source.py` and `edge_table.py` first. `source_file.py` and `compression.py` open files.
`columns.py` knows columns by their names, `cost_column.py` chooses the costs, `values.py` and
`units.py` read cells, and `crs.py` has the coordinate systems.
"""
