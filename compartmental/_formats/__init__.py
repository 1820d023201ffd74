"""Files in and out: TOML, CSV, SBML and theses."""
