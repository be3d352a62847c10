"""The parameters that every call of CP-SAT needs, whatever its model."""

# OR-Tools has made wrong proofs in presolve when coefficients total more than 2³¹.
_PRESOLVE_LIMIT = 2**31


def safe_parameters(magnitude: float) -> dict[str, bool | int]:
    """`magnitude` is the largest total that a row or the objective of the model can reach."""
    return {
        "catch_sigint_signal": False,  # Ctrl-C belongs to the program that called us
        "absolute_gap_limit": 0,  # it compares doubles, which cannot tell huge costs apart
        "cp_model_presolve": bool(magnitude < _PRESOLVE_LIMIT),
    }
