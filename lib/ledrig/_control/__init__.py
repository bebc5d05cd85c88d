"""The parts of the rig: what each command does, and how a board is put together."""
