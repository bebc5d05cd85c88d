"""One model a chip, written from the datasheets. They share nothing with the drivers."""
