"""Reading users' text files, and claiming places for results."""
