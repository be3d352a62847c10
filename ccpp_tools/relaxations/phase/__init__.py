"""The phase LP: one LP for the whole route, whose prefixes must extend each other.

Take one vehicle, and let each task's weight be served evenly while its service lasts. Let M(w) be
the time by which the weight w is served, which is the length of a prefix of the route. Then

    cost = ∫ M(w) dw + ½ Σ priority × service time.

Cut the weight into 4, 8 or 16 intervals, the *phases*. The integral over a phase is its width × the
length of its *mean prefix*: the average of all prefixes that end in it. So the cost is linear in
the mean prefixes, and those are the LP's unknowns. A return takes the place of one phase. K
vehicles drive at most K × M(w) together, so their widths are divided by K, and the sum is a lower
bound.

A linear row that holds for every prefix also holds for their mean. So does one that holds for every
*window*, the part of a route between two phases. Hence an optimal route gives a solution of the LP,
and any duals give a bound. An unknown's values in the phases are its *lanes*.

Read in this order:

- `phases.py`: what each phase asks for and costs.
- `columns.py`: the unknowns.
- `junctions.py`: more of them, and their rows, where turns take time or are banned.
- `head_starts.py`: a change of times that raises the bound for a fleet.
- `cuts.py`: how one stored cut stands for a row in every lane.
- `connectivity.py`: cuts that say that a task must be reached before it is served.
- `parity.py`: cuts that say that a closed walk crosses each border an even number of times.
- `progress.py`: cuts that say that enough weight cannot be served without entering a set.
- `separation.py`: where those cuts are looked for.
- `proved_bound.py`: the bound that some duals prove. It does not trust the solver.
- `iteration.py`: the other rows, and the compiled solver, which finds good duals.
- `bound.py`: `PhaseProgram`, the loop over sweeps of the solver and new cuts.
- `lane_count.py`: how many lanes a run can afford.
- `certificate.py`, `cut_sets.py`: the duals and the cuts in the form that the checker reads.
"""
