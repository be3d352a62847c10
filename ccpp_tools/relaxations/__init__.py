"""Lower bounds: numbers that no route's cost can be below.

A route costs the sum of priority × the time at which each service ends, and a return counts like
one more service. A *relaxation* drops some of a route's rules, which leaves an easier problem. An
optimal route is still one of its solutions, so its least cost is a lower bound.

Most bounds here put a price on the rules that they drop. Let the rules be A·x ≥ b, and let X be the
easy problem's solutions. Then for any prices y ≥ 0, and any x in X that keeps the rules,

    c·x ≥ y·b + the least of (c − Aᵀy)·z over all z in X.

The price of an equation may have either sign. Poor prices give a weak bound, but never a wrong one.
So the search for prices may be inexact, or stop early. Only the right side must be computed with
care: in integers, or in double precision less a margin for the worst rounding.

Read in this order, or begin at `horn.py` for trees:

- `sorted_bound.py`: the simplest bound, from the earliest time at which each weight can be served.
- `phase/`: one LP for the whole route.
- `skeleton.py`: a smaller graph for that LP, where most edges are optional.
- `horn.py`: a tree as a scheduling problem.
- `passes.py`: a bound for shallow trees, which also charges for entering a subtree again.
- `layered/`: routes as paths in a network, for one vehicle and equal priorities.
- `suffix/`: walks built backwards, for any problem. It and `layered/` also prune exact searches.
"""
