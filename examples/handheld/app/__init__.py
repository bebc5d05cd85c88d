"""The parts of the program that know nothing of the lights."""
