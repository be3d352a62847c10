"""Pose the problem: from a table of edges and the options to the fields of an `Instance`.

`fields.py` has the steps in order. First `edges.py` makes a draft (`draft.py`), whose numbers may
still be text, with `orientation.py`, `direction_codes.py`, `directions.py`, `street_names.py`,
`service.py`, `closures.py`, `selection.py` and `speed.py`. `doubts.py` points out likely slips.
`turns.py` makes the table of turns, with `map_bans.py` and `streets_at.py`.

Then `depot.py` finds the start. `connectivity.py` and `turn_connectivity.py` keep what it can
reach, and `left_out.py` records the rest. `scale.py` turns times and priorities into integers.
"""
