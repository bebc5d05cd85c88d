"""The simulated board as a user sees it: its shell, its picture and its traces."""
