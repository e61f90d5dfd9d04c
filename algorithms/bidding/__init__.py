"""Rounds of bidding with too many histories to list: their solver, and bounds on a best response."""
