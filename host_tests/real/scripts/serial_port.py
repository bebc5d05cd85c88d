"""A serial port for the shell that allocates nothing, and a way to script a conversation on it."""

import idle_hardware
from idle_hardware import Modules

_MOST_OUTPUT = 8192  # enough for `get` of 64 lights


class Port:
    """Both streams. `at_line_end` is called as the shell reads the last byte of the input."""

    def __init__(self):
        self.buffer = self
        self.input, self.read, self.at_line_end = b"", 0, None
        self.output, self.written = bytearray(_MOST_OUTPUT), 0

    def readinto(self, byte):
        byte[0] = self.input[self.read]
        self.read += 1
        if self.at_line_end and not self.waiting():
            self.at_line_end()
        return 1

    def write(self, data, start=0, length=_MOST_OUTPUT):
        end = min(len(data), start + length)
        for at in range(start, end):
            self.output[self.written] = data[at]
            self.written += 1
        return end - start

    def waiting(self):
        return self.read < len(self.input)

    def send(self, line, at_line_end=None):
        self.input, self.read, self.written = line.encode() + b"\r", 0, 0
        self.at_line_end = at_line_end

    def reply(self):
        return bytes(self.output[: self.written]).decode()


class Poll:
    def register(self, stream, events):
        self.is_input = events == Modules.POLLIN

    def ipoll(self, timeout):
        if self.is_input and not port.waiting():
            idle_hardware.time.ms += timeout
            return ()
        return (None,)


def say(line):
    """For a generator that the shell's `poll` function drives. The line must succeed."""
    port.send(line)
    while port.waiting():
        yield
    reply = port.reply()
    assert "\nok" in reply or '"ok": true' in reply, (line, reply)


port = Modules.stdin = Modules.stdout = Port()
Modules.poll = Poll
