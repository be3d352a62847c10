"""The dispatcher: choose the algorithms for an instance and run them against the clock."""
