"""Warns of a board file that is valid, but so large that the shell may fail on it.

The limits for the heap are the sizes at which a Pico with 64 lights still answers `get` and
`info`.
"""

from collections.abc import Iterator

from .._device_code.records import BoardRecord

_LONGEST_NAME = 64
_MOST_GROUPS = 32
_MOST_MEMBERS = 128
_MOST_CHARACTERS = 2048
_SHOWN = 20  # characters of a name that is too long
_HEAP = "so get and info may run out of memory"


def size_warnings(board: BoardRecord) -> Iterator[str]:
    names = {
        "i2c": [bus.name for bus in board.buses],
        "chips": [chip.name for chip in board.chips],
        "lights": [light.name for light in board.lights],
        "groups": list(board.groups),
    }
    for kind, listed in names.items():
        for name in listed:
            if len(name) > _LONGEST_NAME:
                yield (
                    f"{kind}.{name[:_SHOWN]}...: a name of {len(name)} characters may not fit in"
                    f" a command or a reply; shorten it to {_LONGEST_NAME} or fewer"
                )
    members = [member for listed in board.groups.values() for member in listed]
    characters = sum(len(name) for listed in (*names.values(), members) for name in listed)
    if len(board.groups) > _MOST_GROUPS:
        yield f"groups: there are {len(board.groups)}, {_HEAP}; keep {_MOST_GROUPS} or fewer"
    if len(members) > _MOST_MEMBERS:
        yield (
            f"groups: they list {len(members)} lights together, {_HEAP};"
            f" list {_MOST_MEMBERS} or fewer"
        )
    if characters > _MOST_CHARACTERS:
        yield (
            f"top: the names, with those in groups, have {characters} characters together,"
            f" {_HEAP}; shorten them to {_MOST_CHARACTERS} or fewer"
        )
