"""One module a derivation. Each returns a frozen record of its result and its working."""
