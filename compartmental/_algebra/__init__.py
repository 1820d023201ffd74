"""Exact mathematics that knows nothing of epidemics. The only importer of FLINT."""
