"""The board that these tests balance, and balance files that the firmware did not write."""

import json
import zlib
from pathlib import Path

from lab import board

FILE = "balance.jsonl"
FIXTURE = Path(__file__).parents[1] / "fixtures/balance_format_1.jsonl"
# Plain pins dim finely, so each of mood's LEDs gets 10 mA times its factor.
PINS = {"type": "GPIO", "pins": [0, 18, 19], "ma": 10}
MOOD = {"chip": "pins", "rgb": [1, 2, 3], "balance": [1, 0.9, 0.8]}
BOARDS_WHITE = [10, 9, 8]


def unit(**changes):
    return board(chips__pins=PINS, lights__mood=MOOD, **changes)


def checksummed(*records, version=1):
    lines = [{"format": version}, *records]
    body = b"".join(json.dumps(record).encode() + b"\n" for record in lines)
    return body + b'{"crc": %d}\n' % zlib.crc32(body)


def entry(light, *factors):
    return {"light": light, "balance": list(factors)}


def white(lab, light="mood"):
    lab.ok(f"set {light} white@100")
    lab.wait(20)
    return lab.ma(light)
