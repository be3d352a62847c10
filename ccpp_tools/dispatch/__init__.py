"""Choose the algorithms for an instance, and run them against the clock.

A call of `solve` passes through these layers:

    api -> run -> methods -> stages -> scheduler

A *method* is a tuple of *stages*, and a stage is one algorithm that finds routes, bounds or a
proof. The run keeps the stages that suit its instance, and starts them in order. A quick stage does
its work at once. A long one hands the scheduler an *activity*: a generator that pauses often, so
that a few threads can take turns among many activities.

All stages offer what they find to one *incumbent*, which keeps the best route and the best bound.
The run ends when those two meet, at the deadline, or when no work is left. Each activity has a
*share*, and a free thread takes the one with the least (seconds used) / share. So an activity with
a share of 3 gets three times the time of one with a share of 1.

Read the files in this order:

- `api.py`: `solve` and `bounds`, which check their arguments and return a result.
- `run.py`: one run, from the choice of its stages to its notes.
- `stage.py`: what a stage is, and what the stages of one run share.
- `methods.py`: every stage, the stages of each method, and the choice among them.
- `scheduler.py`: the activities, and the threads that work on them.
- `memory.py`: what the graph needs of the memory limit, and what is left for the stages.
- `route_stages.py`: the stages that find routes: enumeration and annealing.
- `bound_stages.py`: the stages that raise the lower bound without a search.
- `tree_stages.py`: routes and bounds for trees.
- `proof_stages.py`: the exact searches, and what keeps each from trying.
- `network_proof.py`: the proof on the layered network, with labels or with CP-SAT.
- `cpsat_stages.py`: when CP-SAT runs.
- `cpsat_turn.py`: one search by CP-SAT, within a time limit.
- `cpsat_whole.py`: which model of the whole problem CP-SAT gets, and for how long.
- `cpsat_parts.py`: which part of the best route CP-SAT tries to improve.
- `certifying.py`: the certificate of a run's best bound that a checker can confirm.
- `interim.py`: the results that a run hands out on the way.
- `proof_notes.py`: the note that says why a run has no proof.
- `compilation.py`: how a run's kernels are compiled before its clock starts.
- `compilation_samples.py`: the small jobs that make numba compile them.
"""
