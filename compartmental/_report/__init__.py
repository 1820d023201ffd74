"""Records become one list of blocks; each output format renders that list."""
