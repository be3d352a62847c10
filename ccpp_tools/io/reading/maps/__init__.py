"""Streets drawn on a map: their shapes, coordinate systems, junctions and lengths."""
