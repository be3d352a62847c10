"""What lies below `Instance`. Nothing here imports any other part of the package but its errors.

`arrays.py` names the array types, `costs.py` turns the user's numbers into integers, and
`normal_form.py` has the one form of every problem. `turns.py` has its table of turns, and
`turn_graph.py` the graph of the walks that obey it.

`budget.py` and `stop.py` end a run, and `limits.py` has the largest sizes. `processes.py` counts
processors and ends child processes, and `threads.py` runs one piece of work on several threads.
`simplex.py` and `cpsat_parameters.py` hold what every call of HiGHS and of CP-SAT shares. `lazy.py`
and `wording.py` are small helpers.
"""
