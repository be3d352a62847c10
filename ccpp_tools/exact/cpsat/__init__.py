"""The CP-SAT models and the search that runs them. No OR-Tools object leaves this folder."""
