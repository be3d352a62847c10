"""Pose the problem: from a table of edges and the options to the fields of an `Instance`.

`fields.py` has the steps in order. First `edges.py` makes a draft (`draft.py`), whose numbers may
still be text, with `orientation.py`, `direction_codes.py`, `directions.py`, `street_names.py`,
`service.py` and `speed.py`. `doubts.py` points out likely slips. Then `depot.py` finds the start,
`connectivity.py` keeps what it can reach, and `scale.py` turns times and priorities into integers.
"""
