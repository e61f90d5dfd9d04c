"""Exact values, best responses and equilibria, by walking each round's public tree."""
