"""Lights and their effects: the clock in, a wanted current for each channel out."""
