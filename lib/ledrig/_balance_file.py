"""Reads and writes the balance file, which holds one unit's own white balances.

It is a checked file with a line for each light, whose factors are written as in the board file:
{"light": "status", "balance": [1, 0.7, 0.8]}.
"""

import json
from collections import OrderedDict

from micropython import const

from ._checked_file import as_line, check, damaged, replace
from ._values import ONE, quote, with_unit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._values import Colour

_FORMAT = const(1)
_ENOENT = const(2)
# A factor is rounded to four decimals. A 32-bit float holds those, so a factor is the same after
# it has been stored and read again.
_WHOLE = const(10_000)


def parse(factors: object) -> "Colour":
    """Read three factors, from text such as 1,0.7,0.8 or from a tuple or list of numbers."""
    text, balance = str(factors), []
    words = text.strip("[( )]").split(",")
    for word in words:
        count = with_unit(word.strip(), (("", _WHOLE),))
        if len(words) != 3 or not _WHOLE // 100 <= count <= _WHOLE:
            raise ValueError(
                "%s is not a balance; give three factors from 0.01 to 1, like 1,0.7,0.8, or reset"
                % quote(text)
            )
        balance.append((count * ONE + _WHOLE // 2) // _WHOLE)
    return tuple(balance)


def encode(balance: "Colour") -> "list[float]":
    counts = [(part * _WHOLE + ONE // 2) // ONE for part in balance]
    return [1 if count == _WHOLE else count / _WHOLE for count in counts]


def load(path: str) -> "dict[str, Colour]":
    """Each light's balance, by its name. Raises ValueError for a damaged or newer file."""
    balances: dict[str, Colour] = {}
    try:
        with open(path, "rb") as file:
            end = check(file, path, _FORMAT, b"\n")[-1]
            file.seek(0)
            lines = file.read(end).split(b"\n")[1:-1]
    except OSError as error:
        if error.args[0] == _ENOENT:
            return balances
        raise damaged(path) from None
    try:
        for line in lines:
            record = json.loads(line)
            balances[str(record["light"])] = parse(record["balance"])
    except (ValueError, LookupError, TypeError):
        raise damaged(path) from None
    return balances


def save(path: str, balances: "dict[str, Colour]") -> None:
    """With no balance left the file is deleted, so that the next start need not load this code."""
    lines = []
    for name in sorted(balances):
        lines.append(as_line(OrderedDict([("light", name), ("balance", encode(balances[name]))])))
    replace(path, _FORMAT, lines or None)
