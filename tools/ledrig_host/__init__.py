"""The host side of ledrig. Programs need only what is named here, and in `testing`."""

from ._link.client import Client
from .errors import CommandError, LedrigError, LinkError, NoReplyError

__all__ = ["Client", "CommandError", "LedrigError", "LinkError", "NoReplyError"]
