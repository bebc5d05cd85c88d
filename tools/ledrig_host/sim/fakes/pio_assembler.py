"""rp2.asm_pio, for the instructions that move data from a FIFO to pins."""

from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any

_DESTINATIONS = {"pins": 0, "x": 1, "y": 2, "null": 3, "pindirs": 4}
_CONDITIONS = {"not_x": 1, "x_dec": 2, "not_y": 3, "y_dec": 4, "x_not_y": 5}
OPERANDS = _DESTINATIONS | _CONDITIONS
MNEMONICS = ("label", "jmp", "out", "pull", "set", "nop")
PULL = 0x80A0


@dataclass(frozen=True)
class Program:
    opcodes: tuple[int, ...]
    out_init: int | None = None
    set_init: int | None = None
    out_shiftdir: int = 0


@dataclass
class _Statement:
    mnemonic: str
    operands: tuple[Any, ...]
    delay: int = 0

    def __getitem__(self, cycles: int) -> None:
        self.delay = cycles


def assemble(statements: list[tuple[str, Any, int]], **options: int) -> Program:
    """From a mnemonic, its operands and its delay for each statement."""
    labels: dict[str, int] = {}
    instructions: list[tuple[str, Any, int]] = []
    for statement in statements:
        if statement[0] == "label":
            labels[statement[1][0]] = len(instructions)
        else:
            instructions.append(statement)
    opcodes = []
    for mnemonic, operands, delay in instructions:
        if not 0 <= delay <= 31:
            raise ValueError("delay too large")
        if mnemonic == "jmp":
            opcode = (operands[0] << 5 if len(operands) == 2 else 0) | labels[operands[-1]]
        elif mnemonic in ("out", "set"):
            opcode = (
                (0x6000 if mnemonic == "out" else 0xE000) | operands[0] << 5 | operands[1] & 31
            )
        else:
            opcode = PULL if mnemonic == "pull" else 0xA042
        opcodes.append(opcode | delay << 8)
    return Program(tuple(opcodes), **options)


def asm_pio(**options: int) -> Callable[[FunctionType], Program]:
    def decorate(source: FunctionType) -> Program:
        statements: list[_Statement] = []

        def emitter(mnemonic: str) -> Callable[..., _Statement]:
            def emit(*operands: Any) -> _Statement:
                statements.append(_Statement(mnemonic, operands))
                return statements[-1]

            return emit

        # As on the device, the function sees none of its module's globals.
        names = {name: emitter(name) for name in MNEMONICS}
        FunctionType(source.__code__, {**OPERANDS, **names}, closure=source.__closure__)()
        return assemble([(s.mnemonic, s.operands, s.delay) for s in statements], **options)

    return decorate
