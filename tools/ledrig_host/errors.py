"""Failures that a user can mend. Each message names the cause and the remedy."""


class LedrigError(Exception):
    """The base of them all."""


class CommandError(LedrigError):
    """The board refused a command, and nothing has changed."""


class LinkError(LedrigError):
    """The serial port cannot be opened, or was lost."""


class DeviceError(LedrigError, AssertionError):
    """On a simulated board, the program raised an exception or broke a rule of a datasheet."""


class NoReplyError(LinkError, TimeoutError):
    """The port is open, but the shell does not answer."""
