"""Codes, their decoders and their source models, with one module for each family.

The compiled library checks every keyword, so that C++ callers and code files get the same checks.
"""
