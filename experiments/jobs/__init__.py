"""One run, from its settings to its folder. `run`, `sweep` and `reproduce` all go through here."""
