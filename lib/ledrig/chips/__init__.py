"""One driver a chip. Each works alone, given a bus or pins."""
