"""Checking a saved answer against its problem, in exact numbers."""
