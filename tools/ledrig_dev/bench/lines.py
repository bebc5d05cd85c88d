"""Shell lines that together use every command, on the four-chip board."""

EVERYDAY = (
    "set all 80",
    "set status orange@80",
    "set status #ff8000",
    "off torch",
    "on torch",
    "fade torch 100 2s",
    "blink torch 100 100 400 x3",
    "breathe torch 100 3s",
    "get",
)
# The remaining commands that `help` lists, and the other kinds of input (tab completion and JSON).
# When you add a command to the shell, add a line for it here.
SELDOM = (
    "set torch 15mA",
    "ramp lcd 100 1s",
    "stop lcd",
    "toggle lcd",
    "dim all 80",
    "flash status 2700K",
    "candle lcd 80",
    "rainbow status 80",
    "hold lcd 100 30s 2s",
    "clear lcd",
    "gain lcd 50",
    "gain lcd 100",
    "preset lcd 80",
    "balance status 1,0.7,0.8",
    "balance status reset",
    "save night",
    "scenes",
    "recall night",
    "stop all",
    "forget night",
    "chip panel",
    "chip boost pwm_hz 400",
    "chip panel set cha 9",
    "chip rgb set step 9",
    "chip boost set duty13 9",
    "off",
    "scan",
    "info",
    "help fade",
    "get backl\t",
    '{"id": 1, "cmd": "get"}',
)
EFFECTS = (
    "pattern status #ffc080@100 1s #80c0ff@70 1s",
    "pattern lcd,power,torch 100 0 100 1s 40 1s",
    "pattern buttons,keypad,backlight 40 0 40 1s 100 1s",
)
