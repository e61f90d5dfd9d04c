"""Advice and reviews as plain data and as text, for the commands and the table alike."""
