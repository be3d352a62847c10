"""The walk LP: a bound on the shortest walk that serves k edges, seeing parity and connectivity."""
