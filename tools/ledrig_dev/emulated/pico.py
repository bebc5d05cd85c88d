"""A whole emulated Pico on a stock MicroPython image, with the chip models on its pins."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from littlefs import LittleFS
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from ledrig_host._build.image.filesystem import RP2_PROG_SIZE, mount, pack
from ledrig_host.sim.circuit import Board, Circuit
from ledrig_host.sim.clock import MS

from .base import Emulated, Machine, read_tree
from .pico_image import NO_IMAGE, find_image
from .rp2_i2c import PinLevelBus, attach_controller

_FLASH = 0x10000000
_FIRST_ADC_GPIO = 26
_FUNCTION_SIO = 5  # of a pin that is a plain input or output
_FILES_AT, _FILES_SIZE = 0xA0000, 0x160000


def machines() -> list[Machine]:
    image = find_image()

    def boot(image: Path, tree: Path | None, board: Board) -> Emulated:
        pico = Pico(image, tree, board)
        pico.wait_for(lambda: pico.connected, 2000)
        return pico

    return [Machine("pico", "pico", "pico", None if image else NO_IMAGE, image, boot)]


def _invert_at_once(channel: Any) -> None:
    """The emulator waits for a PWM's next edge. The datasheet buffers only CC and TOP."""
    write = channel.write_register
    outputs = (1 << 2, channel.pin_a1, channel.set_a), (1 << 3, channel.pin_b1, channel.set_b)

    def write_register(offset: int, value: int) -> None:
        before = channel.csr
        write(offset, value)
        for invert, gpio, show in outputs:
            if (before ^ channel.csr) & invert:
                show(bool(channel.pwm.gpio_value >> gpio & 1) != bool(before & invert))

    channel.write_register = write_register


class _Clock:
    """The emulator's cycle-counted clock, as the models expect it."""

    def __init__(self, clock: Any) -> None:
        self._clock = clock

    @property
    def now(self) -> int:
        return int(self._clock.nanos)

    def call_at(self, when: int, action: Callable[[], None]) -> None:
        self._clock.create_alarm(action).schedule(max(0, when - self.now))


class Pico(Emulated):
    """Runs only inside `run` and the methods that wait, so every run is repeatable."""

    def __init__(self, image: Path, tree: Path | None, board: Board | None = None) -> None:
        self._simulator: Any = Simulator()
        self.mcu = mcu = self._simulator.rp2040
        self.clock = _Clock(mcu.clock)
        self.circuit = Circuit(self.clock, board)
        self.received = bytearray()
        self.received_at = 0
        self.delivered_at = 0  # when the last input reached the USB controller
        self.usb_reads = 0  # of serial input; they go on for ever if empty ones are answered
        self.connected = False
        self._input = bytearray()
        self._wanted: tuple[int, int] | None = None
        self._pacing = False
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, mcu)
        if tree:
            self._install(tree)
        for channel in mcu.pwm.channels:
            _invert_at_once(channel)
        self._attach_usb()
        self._attach_circuit(board)
        mcu.watchdog.on_watchdog_trigger = self.reset
        mcu.core.pc = _FLASH

    def reset(self) -> None:
        self.connected, self._wanted = False, None
        self.mcu.enter_reset(from_watchdog=True)
        self.mcu.leave_reset()
        for line in self.circuit.lines.values():
            line.reset()

    def write(self, data: bytes) -> None:
        self._input += data
        self._deliver()

    def drive(self, gpio: int, level: int) -> None:
        """Set an input. The emulator has no pull-ups, so one that is not driven reads low."""
        self.mcu.gpio[gpio].set_input_value(bool(level))

    def analog(self, gpio: int, u16: int) -> None:
        self.mcu.adc.channel_values[gpio - _FIRST_ADC_GPIO] = u16 >> 4

    def run(self, ms: float, until: Callable[[], object] | None = None) -> None:
        end = self.clock.now + int(ms * MS)
        alarm = self.mcu.clock.create_alarm(self._simulator.stop)
        alarm.schedule(end - self.clock.now)
        while self.clock.now < end and not (until and until()):
            self._simulator.stopped = False
            execute_batch(self._simulator, 1)
        alarm.cancel()

    @contextmanager
    def watching_outputs(self, watcher: Callable[[], None]) -> Iterator[None]:
        """Report each write to the PWM and PIO blocks, and each I²C frame."""
        blocks = [self.mcu.pwm, *self.mcu.pio]
        originals = {key: block for key, block in self.mcu.peripherals.items() if block in blocks}

        def report(*_: object) -> None:
            watcher()
            self._simulator.stop()  # or `run` would notice only after some of the host's time

        class Spy:
            def __init__(self, block: Any) -> None:
                self._block = block

            def __getattr__(self, name: str) -> Any:
                if name.startswith("write"):
                    report()
                return getattr(self._block, name)

        self.mcu.peripherals.update({key: Spy(block) for key, block in originals.items()})
        for bus in self.circuit.buses.values():
            bus.watchers.append(report)
        try:
            yield
        finally:
            self.mcu.peripherals.update(originals)
            for bus in self.circuit.buses.values():
                bus.watchers.pop()

    def files(self) -> LittleFS:
        return mount(bytes(self.mcu.flash[_FILES_AT : _FILES_AT + _FILES_SIZE]), RP2_PROG_SIZE)

    def _install(self, tree: Path) -> None:
        packed = pack(read_tree(tree), _FILES_SIZE, RP2_PROG_SIZE)
        self.mcu.flash[_FILES_AT : _FILES_AT + len(packed)] = packed

    def _attach_usb(self) -> None:
        usb = self.mcu.usb_ctrl
        serial = USBCDC(usb)
        answer_setup: Any = usb.on_endpoint_read

        # The emulator's own host answers every read at once, with an empty packet, which
        # keeps the CPU in its USB interrupt. A real host sends only when it has data.
        def on_read(endpoint: int, size: int) -> None:
            if endpoint == 0:
                answer_setup(endpoint, size)
            else:
                self.usb_reads += 1
                self._wanted = endpoint, size
                self._deliver()

        def on_data(data: bytes | bytearray) -> None:
            self.received += data
            self.received_at = self.clock.now
            self._simulator.stop()

        def on_connect() -> None:
            self.connected = True
            self._simulator.stop()

        usb.on_endpoint_read = on_read
        serial.on_serial_data, serial.on_device_connected = on_data, on_connect

    def _deliver(self) -> None:
        if self._wanted and self._input:
            (endpoint, size), self._wanted = self._wanted, None
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, self._input[:size])
            self.delivered_at = self.clock.now
            del self._input[:size]

    def _attach_circuit(self, board: Board | None) -> None:
        if not board:
            return
        for name, wiring in board["i2c"].items():
            bus, gpio = self.circuit.buses[name], self.mcu.gpio
            PinLevelBus(gpio[wiring["sda"]], gpio[wiring["scl"]], bus, wiring["freq"])
            if wiring["id"] is not None:
                attach_controller(self.mcu.i2c[wiring["id"]], bus, wiring["freq"], self.clock)
        for chip in board["chips"].values():
            for number in chip["pins"].values():
                self._attach_pin(number)

    def _attach_pin(self, number: int) -> None:
        line = self.circuit.lines[number]

        def on_change(state: int, _before: int) -> None:
            by_program = self.mcu.gpio[number].function_select == _FUNCTION_SIO
            line.edge(line.pull_up if state > 1 else state == 1, by_program)
            if line.pull_up and not self._pacing:
                self._pace_pio()

        self.mcu.gpio[number].add_listener(on_change)

    def _pace_pio(self) -> None:
        # While the CPU sleeps, the emulator steps PIO only at alarms. Supply one a cycle.
        machines = [machine for block in self.mcu.pio for machine in block.machines]
        self._pacing = any(machine.enabled and not machine.waiting for machine in machines)
        if self._pacing:
            self.clock.call_at(self.clock.now + 40, self._pace_pio)
