"""Advice, grading and models of opponents."""
