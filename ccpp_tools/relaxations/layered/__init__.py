"""The layered network: a relaxation in which every route is a path, but paths may repeat edges."""
