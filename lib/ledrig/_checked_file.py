"""What the files that the firmware writes have in common: a version, a checksum and a safe write.

Each line is one JSON object. {"format": N} comes first and {"crc": N} last, where that N is the
CRC-32 of all lines before it. What lies between them is up to each file's own module.
"""

import json
import os
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import BinaryIO

_PIECE = const(256)  # kept small, because `readline` allocates its whole size limit
_BLOCK = const(1024)
_FROM_END = const(2)


def check(file: "BinaryIO", path: str, version: int, heading: bytes) -> "list[int]":
    """Verify the file's format and CRC. `heading` is a newline and the start of a line.

    Returns the offset of each line that starts so, followed by the offset of the CRC line.
    """
    stated = _field(file.readline(_PIECE), "format")
    if stated > version:
        raise ValueError(
            "%s has format %d, from a newer ledrig, and is left as it is; update, or delete it"
            % (path, stated)
        )
    tail_at = file.seek(max(0, file.seek(0, _FROM_END) - _PIECE))
    tail = file.read(_PIECE)
    last_line = tail[tail.rfind(b"\n", 0, -1) + 1 :]
    end = tail_at + len(tail) - len(last_line)
    # A heading may straddle two blocks. So each read overlaps the next block by just enough to
    # hold the whole of a heading marker that starts in this one.
    buffer = bytearray(_BLOCK + len(heading) - 1)
    starts, crc = [], 0
    for at in range(0, end, _BLOCK):
        file.seek(at)
        size = file.readinto(buffer)  # type: ignore[attr-defined]  # the stubs lack it
        found = -1
        crc = crc32(memoryview(buffer)[: min(_BLOCK, end - at)], crc)
        while (found := buffer.find(heading, found + 1, size)) >= 0:
            starts.append(at + found + 1)
    if stated != version or _field(last_line, "crc") != crc:
        raise damaged(path)
    return starts + [end]


def replace(path: str, version: int, pieces: "Iterable[bytes] | None") -> None:
    """Write a temporary file and rename it over the old one, which is atomic on littlefs.

    With None for `pieces`, the file is deleted instead.
    """
    draft = path + ".new"
    try:
        if pieces is None:
            os.remove(path)
            return
        with open(draft, "wb") as file:
            crc = _write(file, as_line({"format": version}), 0)
            for piece in pieces:
                crc = _write(file, piece, crc)
            _write(file, as_line({"crc": crc}), 0)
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


def as_line(record: "Mapping[str, object]") -> bytes:
    return json.dumps(record).encode() + b"\n"


def damaged(path: str) -> ValueError:
    return ValueError("%s is damaged and is left as it is; restore or delete it" % path)


def _write(file: "BinaryIO", piece: bytes, crc: int) -> int:
    if file.write(piece) != len(piece):
        raise OSError(28)
    return int(crc32(piece, crc))


def _field(line: bytes, key: str) -> int:
    try:
        value = json.loads(line)[key] if line.endswith(b"}\n") else None
    except (ValueError, KeyError, TypeError):
        return -1
    return value if isinstance(value, int) else -1
