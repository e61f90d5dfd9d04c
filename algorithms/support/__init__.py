"""Storage, settings, progress, compiling and threads."""
