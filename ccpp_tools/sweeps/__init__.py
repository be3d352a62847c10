"""Many searches at once: graphs, fleet sizes and seeds, in processes or on a cluster."""
