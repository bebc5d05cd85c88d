"""Holds each chip and the board within its budget. Loaded only where one can be reached.

Loads are in µA, because a board's total in nA would not fit a small integer.
"""

from micropython import const

from ._fixed import ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._port import Channel, Port


def load_ua(channel: "Channel", na: int) -> int:
    return (na + 999) // 1000 * len(channel.leds)


class Budget:
    def __init__(self, ports: "list[Port]", board_ua: int) -> None:
        self.ports = ports
        self.board_ua = board_ua
        self._alone = [(port,) for port in ports]
        self._squeezed = False
        self._load = 0
        self._spill = 0
        for port in ports:  # now, because a new attribute would allocate within a tick
            port.load = port.carried = port.spill = 0
            port.changed = False
            for channel in port.channels:
                channel.ask = channel.carried = 0

    def show(self) -> None:
        """Fit and send the ports that are marked as changed, and any that must make room."""
        for port in self.ports:
            if port.changed:
                break
        else:
            return
        self._fit()
        # Chips whose load falls go first, so that the total holds at every moment.
        for port in self.ports:
            if port.changed and port.load <= port.carried:
                self._send_falls(port)
        for port in self.ports:
            if port.changed:
                self._send(port)

    def _fit(self) -> None:
        self._load = 0
        for alone in self._alone:
            port = alone[0]
            if port.changed or self._squeezed:
                for channel in port.channels:
                    channel.cap = channel.top
                if _refit(port) > port.budget:
                    _squeeze(alone, port.budget)
            self._load += port.load
        self._squeezed = self._load > self.board_ua
        if self._squeezed:
            self._load = _squeeze(self.ports, self.board_ua)

    def _send_falls(self, port: "Port") -> None:
        for channel in port.channels:
            fall = channel.carried - (channel.held or port.na(channel))
            if fall > 0:
                port.spill += load_ua(channel, fall)
                self._spill += load_ua(channel, fall)
                _carry(port, channel)

    def _send(self, port: "Port") -> None:
        port.changed = False
        if port.load > port.carried:
            self._make_room(port)  # already, because a chip may send its rises with its falls
            self._send_falls(port)
        for channel in port.channels:
            if channel.code != channel.sent:
                self._make_room(port)
            _carry(port, channel)
        if port.load > port.carried or not port.fault:
            port.carried = port.load

    def _make_room(self, port: "Port") -> None:
        """A fall takes effect up to a PWM period late. Wait only if that could matter."""
        if self._load + self._spill > self.board_ua:
            self._spill = 0
            for other in self.ports:
                other.settle()
        elif port.load + port.spill > port.budget:
            port.spill = 0
            port.settle()


def _carry(port: "Port", channel: "Channel") -> None:
    if channel.code != channel.sent:
        port.send(channel)
    channel.carried = channel.held or port.na(channel)


def _refit(port: "Port") -> int:
    port.fit(port.channels)
    load = 0
    for channel in port.channels:
        load += load_ua(channel, channel.held or port.na(channel))
    if port.asleep:
        load = 0
    elif port.fault and not port.stopped and load < port.carried:
        load = port.carried  # a chip that has left the bus may still be lit
    port.load = load
    port.changed = True
    return load


def _squeeze(ports: "Sequence[Port]", budget: int) -> int:
    """Scale the channels down together until their load fits. Returns that load."""
    asked = 0
    room = budget
    for port in ports:
        for channel in port.channels:
            channel.ask = channel.want if channel.want < channel.cap else channel.cap
            room -= load_ua(channel, channel.held or 1)  # 1: each LED's load is rounded up
            if not (channel.held or port.asleep):
                asked += load_ua(channel, channel.ask)
    share = ratio(room, asked) if room > 0 else 0
    shift = 6
    while True:
        load = 0
        for port in ports:
            for channel in port.channels:
                cap = scale(channel.ask, share)
                channel.cap = channel.floor if cap < channel.floor <= channel.ask else cap
            load += _refit(port)
        if load <= budget or not share:
            return load
        # Lights that are at their dimmest step cannot give their share, so the rest give more.
        share = scale(share - (share >> shift), ratio(budget, load))
        shift -= 1
