"""`save`, and a writer for each format.

`save.py` has the table of writers: `page.py` (with `assets/`), `driver_sheets.py`,
`step_table.py` and `map_layers.py`. `graph_csv.py` writes a generated graph.

A sheet's lines come from `instructions.py`, which asks `junctions.py` what a driver sees.
`left_out_list.py` lists the streets that are not served.
"""
