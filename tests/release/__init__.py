"""What the first release, commit 6b25b4c, promised."""
