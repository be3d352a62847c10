"""The steps that every input format shares, from bytes to an instance."""
