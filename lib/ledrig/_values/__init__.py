"""Levels, currents, colours and times: parsing, printing and fixed point."""
