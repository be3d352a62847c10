"""Check a certificate of a lower bound, without trusting the solver that wrote it.

This is plain Python in exact integers. It imports only the standard library and one error class.
docs/certificates.md gives the file's format, and proves that an accepted file is a valid bound.

Read in this order:

- `problem.py`: the problem, as plain lists.
- `records.py`: the lines of the file, and the types of their fields.
- `check.py`: `checked_bound`, which holds the file's claim to what its proof gives.
- `phases.py`: the proof for any problem, from the duals of the phase LP.
- `network.py`: the steps that a vehicle can make in that proof, and their times.
- `cuts.py`: the cuts of that proof, each built from its set of vertices.
- `skeleton.py`: a smaller graph that may stand for the problem's own.
- `trees.py`: the two proofs for one vehicle on a tree.
"""
