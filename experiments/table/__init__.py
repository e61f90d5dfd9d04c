"""Playing, coaching and reviewing people: the browser table, the terminal, and what they share."""
