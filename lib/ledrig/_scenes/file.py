"""The file that holds every scene: one JSON object a line, streamed so that any size fits.

{"format": 1} comes first and {"crc": N} last, N being the CRC-32 of all lines before it.
"""

import json
import os
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping
    from typing import BinaryIO

_FORMAT = const(1)
_PIECE = const(256)  # readline allocates all that it is allowed to read
_ENOENT = const(2)


def read(path: str) -> "Iterator[bytes]":
    """Check the whole file, then yield the lines between its first and its last."""
    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        if error.args[0] == _ENOENT:
            return
        raise damaged(path) from None
    with file:
        try:
            count = _check(file, path)
            file.seek(0)
            file.readline()
            for _ in range(count):
                yield file.readline()
        except OSError:
            raise damaged(path) from None


def replace(path: str, lines: "Iterable[bytes]") -> None:
    """Write a new file beside the old, then swap them, which littlefs does in one step."""
    draft = path + ".new"
    try:
        with open(draft, "wb") as file:
            crc = _write(file, encode({"format": _FORMAT}), 0)
            for line in lines:
                crc = _write(file, line, crc)
            _write(file, encode({"crc": crc}), 0)
        os.rename(draft, path)
    except BaseException as error:
        try:  # noqa: SIM105
            os.remove(draft)
        except OSError:
            pass
        if isinstance(error, OSError):
            message = "cannot write %s, so it is unchanged; if the flash is full, free some" % path
            raise OSError(error.args[0], message) from None
        raise


def encode(record: "Mapping[str, object]") -> bytes:
    return json.dumps(record).encode() + b"\n"


def damaged(path: str) -> ValueError:
    return ValueError("%s is damaged and is left as it is; restore or delete it" % path)


def _write(file: "BinaryIO", line: bytes, crc: int) -> int:
    if file.write(line) != len(line):
        raise OSError(28)
    return int(crc32(line, crc))


def _check(file: "BinaryIO", path: str) -> int:
    line = file.readline(_PIECE)
    version = _field(line, "format")
    if version > _FORMAT:
        raise ValueError(
            "%s has format %d, from a newer ledrig, and is left as it is; update, or delete it"
            % (path, version)
        )
    crc = count = 0
    while following := file.readline(_PIECE):
        crc = crc32(line, crc)
        count += line.endswith(b"\n")
        line = following
    if version != _FORMAT or _field(line, "crc") != crc:
        raise damaged(path)
    return count - 1


def _field(line: bytes, key: str) -> int:
    try:
        value = json.loads(line)[key] if line.endswith(b"}\n") else None
    except (ValueError, KeyError, TypeError):
        return -1
    return value if isinstance(value, int) else -1
