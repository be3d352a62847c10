"""Graph classes with polynomial algorithms. The recognisers need no compiler."""
