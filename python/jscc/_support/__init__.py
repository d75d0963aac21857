"""Checks of arguments and arrays, and other helpers that know nothing of codes."""
