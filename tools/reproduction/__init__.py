"""The studies behind tools/reproduce."""
