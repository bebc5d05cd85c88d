"""One module a chip, with all that the host knows of it apart from its model in sim/models.

A chip's module makes one `ChipType`, which `known` finds without being told.
"""
