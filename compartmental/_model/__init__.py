"""The flow graph and its equations, regimes, totals and reductions."""
