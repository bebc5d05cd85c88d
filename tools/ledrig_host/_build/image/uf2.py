"""The UF2 format, as the boot ROMs of the RP2040 and RP2350 take it."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .base import damaged, foreign

MAGIC = b"UF2\nWQ]\x9e"
PAGE = 256
_END = 0x0AB16F30
_LAYOUT = struct.Struct("<8s6I476sI")
_NOT_FOR_FLASH, _HAS_FAMILY = 0x1, 0x2000
_ABSOLUTE = 0xE48BFF57
_SECTOR = 4096


class _Block(NamedTuple):
    magic: bytes
    flags: int
    address: int
    size: int
    number: int
    total: int
    family: int
    data: bytes
    end: int


@dataclass(frozen=True)
class Uf2:
    family: int
    pages: Mapping[int, bytes]  # by address
    # Erratum RP2350-E10 wants a lone block of the absolute family first. It claims to be one of
    # two, so that the ROM does not restart after it, and is no part of the others' count.
    preamble: bytes


def decode(data: bytes) -> Uf2:
    if len(data) % _LAYOUT.size:
        raise damaged("the file is cut short, inside a block")
    blocks = [_Block(*fields) for fields in _LAYOUT.iter_unpack(data)]
    if any((block.magic, block.end) != (MAGIC, _END) for block in blocks):
        raise damaged("the file is damaged: not all of it is UF2 blocks")
    preamble = b""
    if (blocks[0].family, blocks[0].total) == (_ABSOLUTE, 2):
        preamble, blocks = data[: _LAYOUT.size], blocks[1:]
    if not blocks:
        raise damaged("the file is cut short, after its first block")
    family, total = blocks[0].family, blocks[0].total
    if len(blocks) > total or any((b.family, b.total) != (family, total) for b in blocks):
        raise foreign("this is several UF2 files joined together")
    if len(blocks) < total:
        raise damaged(f"the file is cut short: it has {len(blocks)} of {total} blocks")
    pages = {block.address: block.data[:PAGE] for block in blocks}
    if {block.number for block in blocks} != set(range(total)) or len(pages) != total:
        raise damaged("the file is damaged: its blocks are misnumbered")
    if not all(map(_is_a_flash_page, blocks)):
        raise foreign("this UF2 is not for an RP2040 or RP2350")
    return Uf2(family, pages, preamble)


def payload(data: bytes) -> bytes:
    """What the blocks of any UF2 carry, in the file's order and unchecked."""
    whole = data[: len(data) - len(data) % _LAYOUT.size]
    blocks = (_Block(*fields) for fields in _LAYOUT.iter_unpack(whole))
    return b"".join(block.data[: block.size] for block in blocks)


def encode(image: Uf2) -> bytes:
    # Erratum RP2040-E14: the ROM erases at every 16th block number, so only whole sectors will do.
    sectors = sorted({address - address % _SECTOR for address in image.pages})
    addresses = [address for start in sectors for address in range(start, start + _SECTOR, PAGE)]
    blocks = [image.preamble]
    for number, address in enumerate(addresses):
        page = image.pages.get(address, b"\xff" * PAGE)
        header = MAGIC, _HAS_FAMILY, address, PAGE, number, len(addresses), image.family
        blocks.append(_LAYOUT.pack(*header, page, _END))
    return b"".join(blocks)


def _is_a_flash_page(block: _Block) -> bool:
    flags = block.flags & (_NOT_FOR_FLASH | _HAS_FAMILY)
    return flags == _HAS_FAMILY and block.size == PAGE and block.address % PAGE == 0
