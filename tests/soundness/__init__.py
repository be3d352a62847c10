"""The checks on proofs and bounds. The tests run them on seeded graphs, and the soak on many."""
