"""One driver for each chip. A driver needs only a bus or pins, so it works without the rig."""
