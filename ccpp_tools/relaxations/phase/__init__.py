"""The phase LP: one LP for the whole route, whose prefixes must extend each other."""
