"""Routes without a proof: enumeration(α, β) and annealing."""
