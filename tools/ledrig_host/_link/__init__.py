"""The serial link to a board: its port, its shell and its file system."""
