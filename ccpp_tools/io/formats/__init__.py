"""One parser for each family of graph files. Each turns a `Source` into `Records`."""
