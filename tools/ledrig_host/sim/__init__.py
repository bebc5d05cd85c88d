"""The simulator: fake ports that run the firmware, and chip models that witness it."""
