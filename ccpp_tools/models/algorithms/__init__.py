"""BC1, BPC1 and BPC2: presolve, cuts, pricing and branching for L8, on one search tree."""
