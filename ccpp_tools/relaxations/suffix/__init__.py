"""A relaxation of the general problem, which builds a walk backwards from its end."""
