"""Measures the firmware on the emulated Pico, beside picozero and JLed.

python -m ledrig_dev.bench PEERS [SECTION ...], where PEERS is the folder that holds both.
"""

import ast
import json
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ledrig_host._build.board import CheckedBoard, check_board
from ledrig_host._build.compiler import compile_source, device_files
from ledrig_host._build.tree import write_tree
from ledrig_host.sim.clock import MS, US

from .pico import NO_IMAGE, Pico, find_image

Row = tuple[str, str]
_ON_PICO = (Path(__file__).parents[1] / "on_pico/bench.py").read_text()
_LIGHTS = ("status", "lcd", "power", "buttons", "keypad", "backlight", "torch")


class Bench:
    def __init__(self, image: Path, peers: Path) -> None:
        self._image, self._peers = image, peers
        self._board = check_board("pico")

    def tinywire(self) -> Iterator[Row]:
        for backend in ("pio", "viper"):
            pico = self._repl()
            pico.execute(f"send_all({backend!r})")
            words = list(pico.circuit.chips["keys"].words)
            if [word.code for word in words] != list(range(32)) or pico.circuit.broken_rules:
                raise RuntimeError(f"{backend} sent wrong words: {pico.circuit.broken_rules}")
            frame = max(sum(word.phases) for word in words) / US
            period = (words[-1].start - words[0].start) / 31 / US
            shortest = min(min(word.phases) for word in words) / US
            yield (
                f"TinyWire by {backend}: frame; period; shortest phase",
                f"{frame:.1f} µs; {period:.1f} µs; {shortest:.2f} µs",
            )

    def ticks(self) -> Iterator[Row]:
        pico = self._repl()
        for name, call in (
            ("rig.tick(), nothing changing", "rig_ticks(None)"),
            ("rig.tick(), one FAN5776 light fading", "rig_ticks('backlight')"),
            ("rig.tick(), all seven fading", "rig_ticks('all')"),
            ("picozero, a step of one LED's pulse", "picozero_steps()"),
            ("JLed, an update of one LED's fade", "jled_steps()"),
        ):
            yield name, _timing(*_evaluate(pico, call))

    def scaling(self) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "board.json")
            path.write_text(json.dumps(large_board()))
            pico = self._repl(check_board(path))
        for count in (1, 8, 57):  # 40 ticks, which even the slowest take within the fade
            names = ",".join(["backlight"] + [f"l{number}" for number in range(count - 1)])
            yield (
                f"rig.tick(), {count} of 64 fading",
                _timing(*_evaluate(pico, f"rig_ticks({names!r}, 40)")),
            )

    def shell(self) -> Iterator[Row]:
        pico = self._boot(device_files(self._board))
        yield "Reset to the first reply", _first_reply(pico)
        _command(pico, "set all 1mA")
        _command(pico, "set status red@10")
        _command(pico, '{"cmd": "set lcd 10"}')
        start, cycles = pico.clock.now, pico.mcu.core.cycles
        pico.run(2000)
        busy = (pico.mcu.core.cycles - cycles) * 8 / (pico.clock.now - start)
        yield "CPU used while nothing changes", f"{busy:.2%}"
        for kind, lines in (
            ("a level, slowest light", [f"set {light} %d" for light in _LIGHTS]),
            ("a colour", ["set status orange@%d"]),
            ("a current", ["set torch 0.%dmA"]),
            ("JSON", ['{"id": 1, "cmd": "set torch %d"}']),
            ("all seven", ["set all %d"]),
        ):
            typed = max(_latency(pico, line % 60, "") for line in lines)
            whole = max(_latency(pico, "", line % 40) for line in lines)
            yield (
                f"End of a `set` line to its first write: {kind}",
                f"{typed / MS:.1f} ms; {whole / MS:.1f} ms in one packet",
            )
        files = device_files(self._board)
        files["board.json"] += b"\n"
        yield "Reset to the first reply, board.json edited since", _first_reply(self._boot(files))

    def frames(self) -> Iterator[Row]:
        pico = self._repl()
        frames: list[object] = []
        pico.circuit.buses["main"].watchers.append(frames.append)
        pico.execute("rig = load(); rig['status'].set('#ff8000'); rig['buttons'].set(50)")
        counts = []
        for light, value in (("status", "#ffa000"), ("buttons", 60), ("buttons", 60)):
            frames.clear()
            pico.execute(f"rig[{light!r}].set({value!r})")
            counts.append(str(len(frames)))
        yield "I²C frames: one NCP5623 PWM; one FAN5702 code; no change", "; ".join(counts)

    def heap(self) -> Iterator[Row]:
        started, used = _evaluate(self._repl(), "firmware_heap()")
        yield "Heap, whole firmware: at the prompt", _kb(started)
        yield "Heap, whole firmware: every command used, seven effects running", _kb(used)
        for chip in ("fan5702", "ncp5623", "fan5617", "fan5776"):
            held = _evaluate(self._repl(), f"held(lambda: __import__('ledrig.chips.{chip}'))")
            yield f"Heap, importing {chip}", _kb(held)
        for peer in ("picozero", "jled"):
            yield f"Heap, {peer} with one LED", _kb(_evaluate(self._repl(), f"held({peer}_led)"))

    def _boot(self, files: dict[str, bytes], board: CheckedBoard | None = None) -> Pico:
        with tempfile.TemporaryDirectory() as folder:
            write_tree(files, Path(folder))
            pico = Pico(self._image, Path(folder), (board or self._board).wiring)
        pico.run(2000, lambda: pico.connected)
        return pico

    def _repl(self, board: CheckedBoard | None = None) -> Pico:
        files = device_files(board or self._board)
        del files["main.py"]
        files["lib/bench.mpy"] = compile_source(_ON_PICO, "bench.py", "armv6m")
        for peer in ("picozero", "jled"):
            for path in (self._peers / peer).glob("*.py"):
                compiled = compile_source(path.read_text("utf-8"), path.name, "armv6m")
                files[f"lib/{peer}/{path.stem}.mpy"] = compiled
        pico = self._boot(files, board)
        pico.run(30)
        pico.execute("from bench import *")
        return pico


def large_board() -> dict[str, Any]:
    """The Pico's seven lights, and 57 more on FAN5702s behind address translators."""
    board: dict[str, Any] = json.loads(check_board("pico").data)
    for number in range(57):
        chip = f"c{number // 5}"
        board["chips"][chip] = {"type": "FAN5702", "i2c": "main", "address": 0x40 + number // 5}
        board["lights"][f"l{number}"] = {"chip": chip, "leds": [2 + number % 5]}
    return board


def _evaluate(pico: Pico, expression: str) -> Any:
    return ast.literal_eval(pico.execute(f"print({expression})"))


def _timing(times_us: list[int], allocated: int) -> str:
    median, mean = statistics.median(times_us), statistics.mean(times_us)
    return f"{median:.0f} µs (mean {mean:.0f}, most {max(times_us)}); {allocated} bytes"


def _kb(size: int) -> str:
    return f"{size / 1024:.1f} KB"


def _command(pico: Pico, line: str) -> None:
    pico.write(line.encode() + b"\r")
    _await_reply(pico, line)


def _await_reply(pico: Pico, line: str) -> None:
    reply = pico.read_until(b"}\r\n" if line.startswith("{") else b"ledrig> ")
    if b"error" in reply:
        raise RuntimeError(reply.decode())


def _first_reply(pico: Pico) -> str:
    pico.write(b"set lcd 50\r")
    pico.read_until(b"\r\nok\r\n")
    taken = pico.received_at
    pico.read_until(b"ledrig> ")
    return f"{taken / MS:.0f} ms"


def _latency(pico: Pico, early: str, late: str) -> int:
    """Only `late` arrives with the line's end, so only its reading is part of the time."""
    writes: list[int] = []
    pico.write(early.encode())
    with pico.watching_outputs(lambda: writes.append(pico.clock.now)):
        # Start just after a periodic check, so that its writes are not taken for the line's.
        pico.run(20)
        writes.clear()
        pico.run(2000, lambda: writes)
        pico.run(10)
        writes.clear()
        pico.write(late.encode() + b"\r")
        _await_reply(pico, early + late)
    return writes[0] - pico.delivered_at


def main() -> None:
    image = find_image()
    if not image:
        sys.exit(NO_IMAGE)
    bench = Bench(image, Path(sys.argv[1]))
    for name in sys.argv[2:] or ("tinywire", "ticks", "scaling", "shell", "frames", "heap"):
        section: Callable[[], Iterator[Row]] = getattr(bench, name)
        for what, figure in section():
            print(f"| {what} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
