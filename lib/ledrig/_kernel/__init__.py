"""The arithmetic of a tick, in viper. It deals in numbers alone, and allocates nothing.

    clock -> glides -> wanted currents -> budgets -> caps -> the outputs that must change

`glides` does the first half and `budgets` the second. Each keeps its numbers in an array of
integers that is divided into rows, and no other file knows that layout. Other code holds a handle
to a row, and calls its methods. A field's name starts with the name of its row.

Currents are in nA per LED, and fractions have ONE for 1. Viper code has rules of its own:

- No word of an array is negative, because a 64-bit port would not read it back as negative.
- For the RP2040, a loop stays under 2 KB of code, and a constant fits 16 bits or is a shifted
  byte, which is why the mask for ticks is kept in the arrays. Older MicroPythons refuse a longer
  jump, and the freezer does not align code as a longer jump or constant would need.
- No index is a bare variable. When MicroPython 1.26 or 1.27 compiles viper on the board, `row[i]`
  multiplies `i` itself by four. An index that is calculated, such as `row[at + _FIELD]`, is safe.
"""
