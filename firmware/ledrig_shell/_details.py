"""The lines before a typed command's ok. Loaded when there first are some."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def lines(key: str, value: "Any") -> str:
    """Indented, so that only a reply's last line can start with ok or error."""
    items = value.items() if isinstance(value, dict) else ((key, value),)
    return "".join("  %s: %s\r\n" % (name, _plain(detail)) for name, detail in items)


def _plain(value: object) -> str:
    if isinstance(value, dict):
        parts = [
            _plain(item) + " mA" if key == "ma" else "%s %s" % (key, _plain(item))
            for key, item in value.items()
            if item is not None
        ]
        return ", ".join(parts) or "none"
    if isinstance(value, list):
        return " ".join(str(item) for item in value) or "none"
    return str(value)
