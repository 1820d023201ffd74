"""Errors, limits, messages and the clock: what every other package needs."""
