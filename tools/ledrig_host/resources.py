"""Where the firmware and the example boards are: in the wheel, or in the checkout."""

from pathlib import Path

_PACKAGED = Path(__file__).parent / "payload"
_ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]
LIB = _ROOT / "lib"
FIRMWARE = _ROOT / "firmware"
BOARDS = _ROOT / "boards"
VERSION = (LIB / "ledrig/__init__.py").read_text("utf-8").split('__version__ = "')[1].split('"')[0]
