"""Tools for working on ledrig itself. They are not part of the wheel."""
