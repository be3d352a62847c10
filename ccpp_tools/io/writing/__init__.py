"""Results as files: saved routes, tables of steps, and map layers."""
