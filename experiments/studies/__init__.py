"""Measurements that belong to one game, for its report or its docs page."""
