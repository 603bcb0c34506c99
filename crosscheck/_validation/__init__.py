"""Validation of a user's formula: a proof if one can be had, else a search at high precision."""
