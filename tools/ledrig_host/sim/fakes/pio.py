"""rp2.StateMachine. It executes the program that it is given, and only pin edges come out."""

from collections import deque
from dataclasses import replace
from functools import cache, partial

from pioemu import State, emulate

from ..clock import SECOND, US
from ..mcu import Mcu, whole
from .pin import Pin, gpio_of
from .pio_assembler import PULL, Program

_FIFO_DEPTH = 4
_BLOCK_SIZE = 32
_Registers = tuple[int, int, int, int]  # program counter, x, y and the pin's level


class PIO:
    IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = range(4)
    SHIFT_LEFT, SHIFT_RIGHT = range(2)


@cache
def _execute(
    program: Program, registers: _Registers, word: int | None
) -> tuple[tuple[tuple[int, bool], ...], int, _Registers]:
    """Run until the next pull stalls. Returns edges by cycle, the cycles taken, and the rest."""
    counter, x, y, level = registers
    state = replace(
        State(program_counter=counter, x_register=x, y_register=y),
        pin_values=level,
        pin_directions=1,
        transmit_fifo=deque([] if word is None else [word]),
    )
    edges = []
    for before, state in emulate(  # noqa: B020
        list(program.opcodes),
        stop_when=lambda opcode, now: opcode & 0xE0FF == PULL and not now.transmit_fifo,
        initial_state=state,
        shift_osr_right=program.out_shiftdir == PIO.SHIFT_RIGHT,
        out_count=1,
        set_count=1,
    ):
        if (state.pin_values ^ before.pin_values) & 1:
            edges.append((before.clock, bool(state.pin_values & 1)))
        if state.clock > 1_000_000:
            raise NotImplementedError("the simulator runs only programs that wait at a pull")
    registers = state.program_counter, state.x_register, state.y_register, state.pin_values & 1
    return tuple(edges), state.clock, registers


class StateMachine:
    _mcu: Mcu
    _machines: dict[int, "StateMachine"]
    _blocks: dict[int, list[Program]]
    claimed: set[int]  # by the radio
    _program: Program | None = None
    _running = False
    _run = 0

    def __new__(cls, number: int, *_: object, **__: object) -> "StateMachine":
        if not 0 <= whole(number) < cls._mcu.spec.state_machines:
            raise ValueError("invalid StateMachine")
        if number in cls.claimed:
            raise ValueError("StateMachine claimed by external resource")
        return cls._machines.setdefault(number, super().__new__(cls))

    def __init__(
        self, number: int, program: Program | None = None, freq: int = -1, **pins: Pin
    ) -> None:
        self._number = number
        if program:
            self.init(program, freq, **pins)

    def init(
        self,
        program: Program,
        freq: int = -1,
        *,
        set_base: Pin | None = None,
        out_base: Pin | None = None,
    ) -> None:
        divider = 256 if freq < 0 else self._mcu.cpu_hz * 256 // whole(freq)
        if not 256 <= divider <= 65536 * 256:
            raise ValueError("freq out of range")
        loaded = self._blocks.setdefault(self._number // 4, [])
        if not any(other is program for other in loaded):
            if sum(len(other.opcodes) for other in (*loaded, program)) > _BLOCK_SIZE:
                raise OSError(12)
            loaded.append(program)
        self.active(0)
        self._program, self._divider = program, divider
        self._waiting: list[int] = []  # when each word in the FIFO will be pulled
        self._gpio, high = -1, False
        for pin, initial in ((out_base, program.out_init), (set_base, program.set_init)):
            if pin and initial is not None:
                self._gpio, high = gpio_of(pin), initial == PIO.OUT_HIGH
                self._mcu.owners[self._gpio] = self
                self._mcu.drive(self._gpio, self, high)
        self._registers: _Registers = 0, 0, 0, int(high)
        self._mcu.spend(100 * US)

    def active(self, on: int | None = None, /) -> bool:
        if on is not None and bool(on) != self._running:
            self._running, self._free_at = bool(on), self._mcu.clock.now
            self._run += 1
            if on:
                self._schedule(None)
        return self._running

    def put(self, word: int, /) -> None:
        if not self._running:
            raise NotImplementedError("put() on a stopped machine would soon spin for ever")
        if self.tx_fifo() == _FIFO_DEPTH:
            self._mcu.clock.advance(self._waiting[0] - self._mcu.clock.now)
        self._free_at = max(self._free_at, self._mcu.clock.now)
        self._waiting.append(self._free_at)
        self._schedule(whole(word))
        self._mcu.spend(8 * US)

    def tx_fifo(self) -> int:
        self._waiting = [pull for pull in self._waiting if pull > self._mcu.clock.now]
        return len(self._waiting)

    def _schedule(self, word: int | None) -> None:
        if not self._program or (self._number >= 8 and self._mcu.version < (1, 26)):
            return  # before 1.26, the third block accepts everything and does nothing
        edges, cycles, self._registers = _execute(self._program, self._registers, word)
        cycle_ns = self._divider * SECOND / (256 * self._mcu.cpu_hz)
        for cycle, high in edges:
            when = self._free_at + round(cycle * cycle_ns)
            self._mcu.clock.call_at(when, partial(self._edge, self._run, high))
        self._free_at += round(cycles * cycle_ns)

    def _edge(self, run: int, high: bool) -> None:
        if run == self._run:
            self._mcu.drive(self._gpio, self, high)


def make_state_machine(mcu: Mcu) -> type[StateMachine]:
    machines: dict[int, StateMachine] = {}
    blocks: dict[int, list[Program]] = {}

    def soft_reset() -> None:
        blocks.clear()
        for machine in machines.values():
            machine.active(0)

    mcu.soft_resets.append(soft_reset)
    return mcu.bind(StateMachine, _machines=machines, _blocks=blocks, claimed=set())
