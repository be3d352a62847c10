"""BC1, BPC1 and BPC2: presolve, cuts, pricing and branching for L8, on one search tree.

In L8 a route is a path from s to t, through a layer of links for each step, that serves each edge
once. Its links match the 2m ports, s and t in pairs. So for any set S of these nodes,

    cross(S) + 2 inside(S) = |S|

where cross counts the links that leave S, and inside those within it. The parity cuts follow from
this. The flow cuts rule out links that no one path can combine.

Presolve first removes variables that no optimal route uses. Each node of the tree then solves an
LP on some of the others, adds those of negative reduced cost (*pricing*), adds violated cuts, and
branches once the cuts gain little. A bound is never the LP solver's value: it is computed again
from the duals, in integers.

Read the files in this order:

- `recipes.py`: `Algorithm`, and the three algorithms as settings of it.
- `running.py`: how one is run, alone or as a stage of `solve`.
- `space.py`: L8's variables, and the sums, rows and points over them.
- `tree.py`: the search tree.
- `presolve.py`: the rules P1 to P7.
- `master.py`: the LP of one node.
- `dual_bounds.py`: the bound that its duals prove.
- `pricing.py`: which variables enter the LP.
- `cutting.py`: which cuts enter it.
- `parity_cuts.py`: odd sets, even sets and co-circuits, and how violated ones are found.
- `small_cuts.py`: the minimum cuts that this needs.
- `flow_cuts.py`: the cuts F1 to F5.
- `flow_separation.py`: how violated ones are found.
- `branching.py`: the rules B1 to B3.
"""
