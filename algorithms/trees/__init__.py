"""The shape of a game: its public trees, its standings and its size."""
