"""The thesis's models, with its numbers on the rows. Steps run along the last axis."""
