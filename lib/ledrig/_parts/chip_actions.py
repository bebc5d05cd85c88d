"""The actions of the command `chip`: sleep, wake, reset, pwm_hz and set."""

from collections import OrderedDict

from micropython import const

from .._board.records import PWM_HZ
from .._installation import check_heap_for_start, darkened, in_manual, refusal
from .._mcu import check_pwm
from .._outputs.manual import Manual, manual_for
from .._outputs.output import ASLEEP, OFF, ON_REQUEST, RUNNING, TO_DARKEN, TO_LIGHT, TO_RESET
from .._values import milliamps, quote, unknown
from .dimmest import check_dimmest
from .forecast import caps_to_reserve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._board.records import ChipRecord
    from .._installation import Installation, Reply
    from .._lights import Changes
    from .._outputs.output import Output
    from .status import Status

_ACTIONS = {"sleep": 0, "wake": 0, "reset": 0, "pwm_hz": 1, "set": 2}  # and the words after each


def act(
    installation: "Installation",
    status: "Status",
    names: str,
    action: object,
    values: "Sequence[object]",
) -> "Reply":
    action, words = str(action).lower(), [str(value).lower() for value in values]
    if action not in _ACTIONS:
        raise ValueError(unknown("action", action, sorted(_ACTIONS)))
    if ("," in names or names.lower() == "all") and not (words or _ACTIONS[action]):
        return _switch_several(installation, status, names.lower(), action)
    chip = status.find_chip(names)
    output = installation.outputs[chip.name]
    if len(words) != _ACTIONS[action]:
        if action == "set":
            raise ValueError("set takes a key and a value; the keys are " + _keys(output))
        raise ValueError("pwm_hz takes a frequency, and the other actions take nothing")
    reply: Reply = {"type": chip.type}
    if action == "set":
        _set_control(installation, chip, words[0], words[1])
    elif action == "pwm_hz":
        _retune(installation, output, _frequency(chip, output, words[0]))
        _settle(installation, output)
    else:
        check_heap_for_start()
        _switch(installation, output, action)
    try:
        return status.chip(chip, False)
    except (OSError, MemoryError):  # it has been carried out, so it must not look refused
        return reply


def _switch_several(
    installation: "Installation", status: "Status", names: str, action: str
) -> "Reply":
    """A chip that does not answer gets a note, and does not keep the others from sleeping."""
    words = [word.strip() for word in names.split(",")]
    named = [status.find_chip(word) for word in words if word != "all"]
    chips = [chip for chip in installation.chips if chip in named or "all" in words]
    reply: Reply = OrderedDict([("chips", OrderedDict())])
    problems = []
    check_heap_for_start(len(chips))
    for chip in chips:
        try:
            _switch(installation, installation.outputs[chip.name], action)
        except OSError as error:
            problems.append(error.args[-1])
    try:
        if problems:
            reply["note"] = "; ".join(problems)
        reply["chips"] = OrderedDict([(chip.name, status.chip(chip, False)) for chip in chips])
    except (OSError, MemoryError):  # as in `act`
        pass
    return reply


def _switch(installation: "Installation", output: "Output", action: str) -> None:
    """Carry out sleep, wake or reset."""
    if action != "wake":
        output.end_manual()
    if action == "sleep":
        _sleep(installation, output)
    elif action == "reset" or output.state != RUNNING:
        if output.state == RUNNING:
            output.stop()
            installation.budget.settle()  # a stop that got no answer has changed the shares
        output.set_asleep(False)
        output.start(TO_RESET if action == "reset" else ON_REQUEST)
    _settle(installation, output)


def _settle(installation: "Installation", output: "Output") -> None:
    installation.budget.settle()
    if output.state not in (RUNNING, ASLEEP):
        raise refusal(output.problem())


def _sleep(installation: "Installation", output: "Output") -> None:
    if output.state not in OFF:
        output.prepare(TO_DARKEN)
        if output.state != RUNNING or not output.stop():  # it may be lit, so it is not asleep
            output.start(TO_DARKEN)
            installation.budget.settle()
            raise refusal(output.problem() or "chip %s missed that; try again" % output.name)
    output.release()
    output.set_asleep(True)


def _frequency(chip: "ChipRecord", output: "Output", text: str) -> int:
    if not output.pwm_hz:
        raise ValueError(
            "chip %s has no PWM from the MCU; a frequency in the board file gives one" % chip.name
        )
    low, high = PWM_HZ[chip.type]
    if text.strip("0123456789"):
        raise ValueError("pwm_hz %s is not a whole number; write it like 500" % quote(text))
    if not low <= int("0" + text) <= high:
        raise ValueError(
            "pwm_hz %s is outside the %s's %d to %d Hz" % (quote(text), chip.type, low, high)
        )
    if chip.shares:
        raise ValueError("this PWM's slice also drives %s; move that pin" % chip.shares)
    check_pwm(int(text))
    return int(text)


def _retune(installation: "Installation", output: "Output", hz: int) -> None:
    if output.is_manual():
        raise refusal(in_manual(output))
    if output.state != RUNNING and output.state not in OFF:
        raise refusal(output.problem())
    before = output.pwm_hz
    layers = [(light, light.layer.resumable()) for light in installation.lights_of(output)]
    try:
        installation.tune(output, hz)
        check_dimmest(installation)
        check_heap_for_start()
        _restart(installation, output, layers)
    except BaseException:  # the dimmest current would be too high, or Ctrl-C has struck
        installation.tune(output, before)
        raise
    if output.state not in (RUNNING, ASLEEP):
        problem = output.problem()
        installation.tune(output, before)
        _restart(installation, output, layers)
        raise refusal(problem)


def _restart(installation: "Installation", output: "Output", layers: "Changes") -> None:
    output.stop()
    installation.show(layers)  # their dimmest currents have changed
    installation.budget.settle()
    output.start()


def _set_control(installation: "Installation", chip: "ChipRecord", key: str, text: str) -> None:
    output = installation.outputs[chip.name]
    before = output.override if isinstance(output.override, Manual) else None
    manual = _with_control(before or manual_for(output, {}), key, text)
    if output.state == ASLEEP:
        raise refusal(output.problem())
    _check_limits(installation, chip, manual)
    if wait_ms := output.wait_ms():
        raise ValueError("chip %s is in a ramp; try again in %d ms" % (chip.name, wait_ms))
    lights = installation.lights_of(output)
    layers = [(light, light.layer.resumable()) for light in lights]
    dark = [] if before else [(light, darkened(light)) for light in lights]
    check_heap_for_start()
    output.prepare(TO_LIGHT)
    if output.state != RUNNING:
        raise refusal(output.problem())
    installation.show(dark)
    installation.budget.settle()
    _give_control(output, manual)
    installation.budget.settle()
    if problem := output.problem():
        if before:
            _give_control(output, before)
        else:
            output.end_manual()
        installation.show(layers)
        installation.budget.settle()
        raise refusal(problem)


def _give_control(output: "Output", manual: Manual) -> None:
    output.set_override(manual)
    for channel in output.channels:
        channel.invalidate()


def _keys(output: "Output") -> str:
    return ", ".join(sorted([key for key, _ in output.controls]))


def _with_control(manual: Manual, key: str, text: str) -> Manual:
    output = manual.output
    if key not in manual.controls:  # the nearest key may be another LED's, so none is suggested
        raise ValueError("unknown key %s; the keys are %s" % (quote(key), _keys(output)))
    leds = manual.controls[key]
    if not any(led in channel.leds for channel in output.channels for led in leds):
        raise ValueError(
            "%s is for LED %d, which is in no light; add it to one in the board file"
            % (key, leds[0])
        )
    values = dict(manual.values)
    values[key] = manual.parse(key, text)
    return manual_for(output, values)


def _check_limits(installation: "Installation", chip: "ChipRecord", manual: Manual) -> None:
    output = manual.output
    for light in installation.lights_of(output):
        for channel in light.channels:
            na = max([manual.led_na(channel, led) for led in channel.leds])
            if na > channel.top_na:
                limit = "each output's share of " * (light.joined > 1) + "its max_ma"
                raise ValueError(
                    "that would give %s %s mA, above %s of %s; set less"
                    % (light.name, milliamps(na), limit, milliamps(channel.top_na * light.joined))
                )
    wanted = {channel: manual.reserved_na(channel) for channel in output.channels}
    caps = caps_to_reserve(installation, wanted, others_keep_share=False)
    asked_na = left_na = 0
    for channel, na in wanted.items():
        asked_na += na * len(channel.leds)
        left_na += min(na, caps[channel]) * len(channel.leds)
    if left_na < asked_na:
        whose = "chip" if asked_na > chip.budget_ua * 1000 else "board"
        raise ValueError(
            "that would draw %s mA, and the %s's budget_ma leaves %s; set less"
            % (milliamps(asked_na), whose, milliamps(left_na))
        )
