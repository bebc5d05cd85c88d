"""Finds what the modules of a package define, so that a new chip needs no entry in a list."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module


def top_level_values(package: str) -> Iterator[object]:
    """Imports each module of the package, and yields the value of every name in it."""
    for module in pkgutil.iter_modules(import_module(package).__path__):
        yield from vars(import_module(f"{package}.{module.name}")).values()
