"""Writes the reference pages of the manual, and the man page, from the program and its package."""
