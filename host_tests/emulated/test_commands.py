"""All that loads late fits each board's heap at once, and works on its MicroPython."""

from emulated.board import PROMPT, assert_all_lights_at, ok, send
from lab import cie, near


def test_every_command_and_form_of_value(bench):
    emulated = bench.at_the_shell(groups={"desk": ["torch", "status"]})
    for name in list(ok(emulated, "help")["help"])[:-1]:
        ok(emulated, "save night", ok(emulated, f"help {name}")["help"]["example"])
    assert send(emulated, "desk 50")["error"].endswith("did you mean set desk 50?")
    assert "1.25 mA" in ok(emulated, "off", "gain all 100", "set keypad 0.1mA")["note"]
    for value, colour in (("hsv(120, 100, 100)", "#00ff00"), ("rebeccapurple", "#663399")):
        assert ok(emulated, f"set desk {value}", "get")["lights"]["status"]["colour"] == colour
    ok(emulated, "set torch 80", "flash desk 100 50", "dim torch -30")
    emulated.run(150)
    assert emulated.circuit.ma("torch") == near([20 * cie(50)] * 2)
    ok(emulated, "balance status reset", "set status white")
    emulated.write(b"all 100 # typed\x01se\t\r")
    emulated.read_until(b"ok\r\n" + PROMPT)
    assert_all_lights_at(emulated, 100)
    for chip, setting, light, ma in (
        ("keys", "code 15", "keypad", [10] * 3),
        ("panel", "ch5 63", "buttons", [20, 0]),
        ("boost", "duty45 25", "torch", [5] * 2),
        ("rgb", "step 0", "status", [0] * 3),
    ):
        ok(emulated, f"chip {chip} set {setting}")
        emulated.run(20)
        assert emulated.circuit.ma(light) == near(ma)
    free = ok(emulated, "info")["free_heap"]
    print(f"{bench.machine.name}: {free} bytes free")
    assert free > 16_000
