"""Plumbing that every algorithm shares."""
