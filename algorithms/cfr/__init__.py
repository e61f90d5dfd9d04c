"""Sampled CFR on a game's abstraction."""
