"""A file a chip: wanted currents in, real currents out, in nA per LED."""
