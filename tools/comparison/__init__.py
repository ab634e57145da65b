"""Compares the results of two builds on random scenarios."""
