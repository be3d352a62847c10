"""The exact search for the general problem: labels on the ends of walks."""
