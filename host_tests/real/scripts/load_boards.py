"""Prints the validator's result or message for each numbered file."""

import json
import sys

import idle_hardware  # noqa: F401 - importing it sets the folder and the hardware up

validate = __import__("ledrig._board.validator")._board.validator.validate


def plain(value):
    """MicroPython's json would print a named tuple as it prints its repr."""
    return [plain(item) for item in value] if isinstance(value, tuple) else value


print("[", end="")
for number in range(int(sys.argv[2])):
    with open(str(number), "rb") as file:
        try:
            result = plain(validate(file.read()))
        except ValueError as error:
            result = str(error)
    print("," * (number > 0), json.dumps(result))
print("]")
