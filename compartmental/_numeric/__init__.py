"""Values at given parameters, and simulation."""
