"""Pictures of routes. matplotlib is imported only when one is drawn."""
