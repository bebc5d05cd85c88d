"""A handheld thermometer.

A button switches the backlight, and a light sensor dims it. The status light breathes green, and
blinks red while it is too hot. The shell stays available for the production line.
"""

import asyncio

from machine import ADC, I2C, WDT, Pin

import ledrig_shell
from app.button import Button
from app.thermometer import Thermometer
from ledrig.rig import Rig

TOO_HOT_C = 60

i2c = I2C(0, sda=Pin(4), scl=Pin(5))
rig = Rig.load(i2c={"main": i2c})
lcd, alarm = rig["lcd"], rig["status:1"]
button = Button(15)


def show_temperature(celsius: float | None) -> None:
    if celsius is None or celsius < TOO_HOT_C:
        alarm.clear()
    elif not alarm.busy():
        print("too hot:", celsius)
        alarm.blink("red@100", 200)


async def follow_button() -> None:
    while True:
        await button.pressed()
        try:
            lcd.toggle(200)
        except OSError as error:  # its chip does not answer
            print(error.args[-1])


async def follow_sensors() -> None:
    thermometer, darkness = Thermometer(i2c), ADC(26)
    # A watchdog cannot be stopped, so it would reset the board in the middle of an update. Hold
    # the button at power-up to start without it.
    watchdog = None if button.is_down() else WDT(timeout=2000)
    while True:
        if watchdog:
            watchdog.feed()
        lcd.gain(100 - darkness.read_u16() * 90 // 65535)
        show_temperature(thermometer.celsius())
        await asyncio.sleep_ms(250)


async def main() -> None:
    rig["status"].breathe("green@60")
    await asyncio.gather(follow_button(), follow_sensors(), ledrig_shell.serve(rig))


try:
    asyncio.run(main())
finally:
    rig.deinit()
