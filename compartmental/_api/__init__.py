"""The public classes and functions, which turn inner records into SymPy."""
