"""Loads the compiled modules, and finds out why when they do not load."""
