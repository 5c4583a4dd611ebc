"""Settings of single strategies, each a section under `control`."""
