"""Runs one board, a slice of its time for each order. Arguments: SOC FOLDER FLASH DESCRIPTOR."""

import os
import sys
from multiprocessing.connection import Connection
from pathlib import Path

from .efuse import QuickEfuses
from .flash_cache import speed_up_flash
from .gpio import Matrix
from .i2c import attach_controllers
from .ledc import Ledc
from .library import Qemu
from .link import Link
from .other_core import keep_other_core_out_of_pulses
from .rmt import Rmt
from .socs import ESP32, SOCS, Soc


def _arguments(soc: Soc, folder: str, flash: str) -> list[str]:
    options = {
        "-M": f"{soc.name}-picsimlab",
        "-L": folder,
        "-nic": "none",
        "-display": "none",
        "-monitor": "none",
        "-serial": f"file:{os.devnull}",  # the UART calls back only while its back end is open
        "-drive": f"file={flash},if=mtd,format=raw,cache=unsafe",
        "-global": f"driver=timer.{soc.name}.timg,property=wdt_disable,value=true",
        # 8 ns an instruction, and no waiting for the host's clock. It also puts both cores of an
        # ESP32 in one thread, where they do not spin through each other's scheduler slices.
        "-icount": "shift=3,sleep=off",
    }
    return [word for option in options.items() for word in option]


def main(name: str, folder: str, flash: str, descriptor: str) -> None:
    soc = SOCS[name]
    qemu = Qemu(Path(folder, soc.library), _arguments(soc, folder, flash))
    link = Link(qemu, Connection(int(descriptor)))
    matrix = Matrix(qemu, link, soc)
    Ledc(qemu, link, soc, matrix)
    attach_controllers(qemu, link, soc, matrix)
    if soc is ESP32:
        Rmt(qemu, link, matrix)
        speed_up_flash(qemu)
        QuickEfuses(qemu)
        keep_other_core_out_of_pulses(qemu, matrix)
    typed = bytearray()

    def on_uart(uart: int, byte: int) -> None:
        if uart == 0:
            link.tell("serial", byte)

    def pause() -> None:
        duration, data = link.ask("pause")
        typed.extend(data)
        if typed:
            del typed[: qemu.type_in(bytes(typed))]
        pause_at(link.clock.now + duration)

    qemu.on_uart = on_uart
    pause_at = qemu.timer(pause)
    pause_at(0)
    qemu.main_loop()


if __name__ == "__main__":
    main(*sys.argv[1:])
