"""Matches, seating, scores and exploitability."""
