"""A slider in Chromium, under keys and under a finger."""

import pytest
from playwright.sync_api import expect

from panel.browsing import button, move_to, slider, switch
from panel.serving import until


@pytest.fixture
def swipe(page):
    """These touches pass through the browser's own recognition of scrolls and taps."""
    page.set_viewport_size({"width": 360, "height": 740})
    protocol = page.context.new_cdp_session(page)

    def swipe(name, part, right, down):
        slider(page, name).evaluate("input => input.scrollIntoView({block: 'center'})")
        box = slider(page, name).bounding_box()
        x, y = box["x"] + box["width"] * part, box["y"] + box["height"] / 2
        steps = range(11 if right or down else 1)
        for step in steps:
            point = {"x": x + right * step / 10, "y": y + down * step / 10}
            kind = "touchMove" if step else "touchStart"
            protocol.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
            page.wait_for_timeout(20)
        protocol.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    return swipe


@pytest.mark.parametrize("right", [0, 30])
@pytest.mark.parametrize("part", [0.01, 0.5, 0.8])
def test_a_scroll_that_starts_on_a_slider_sends_nothing(page, cable, swipe, part, right):
    cable.behind_its_back.append("breathe lcd 50")
    expect(slider(page, "lcd")).to_have_value("50")
    slider(page, "lcd").evaluate("input => input.scrollIntoView({block: 'center'})")
    before = page.evaluate("scrollY")
    swipe("lcd", part, right, -150)
    until(lambda: page.evaluate("scrollY") > before + 50)
    switch(page, "torch").dispatch_event("click")
    until(lambda: page.wait_for_timeout(10) or cable.orders)
    assert cable.orders == ["on torch"]
    expect(slider(page, "lcd")).to_have_value("50")
    expect(button(page, "Breathe lcd")).to_have_attribute("aria-pressed", "true")


def test_a_tap_and_a_sideways_drag_set_the_level(page, cable, swipe):
    swipe("lcd", 0.5, 0, 0)
    expect(switch(page, "lcd")).to_be_checked()
    assert cable.orders == ["set lcd 50"]
    swipe("lcd", 0.5, -150, 5)
    expect(switch(page, "lcd")).not_to_be_checked()
    assert len(cable.orders) > 3
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value("50")


@pytest.mark.parametrize(
    ("keys", "back"),
    [
        (["PageDown"] * 2 + ["ArrowLeft"] * 3, "23"),
        (["PageDown", "ArrowRight", "PageDown", "Home"], "14"),
        (["Home", "ArrowLeft"], "23"),
    ],
)
def test_after_key_presses_down_to_0_the_switch_returns_to_where_they_began(
    page, cable, keys, back
):
    cable.behind_its_back.append("set lcd 23")
    expect(slider(page, "lcd")).to_have_value("23")
    for key in keys:
        slider(page, "lcd").press(key)
        page.wait_for_timeout(150)
    expect(switch(page, "lcd")).not_to_be_checked()
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value(back)


def test_a_drag_up_from_darkness_and_back_leaves_the_switch_its_level(page, cable):
    cable.behind_its_back += ["set lcd 80", "off lcd", "set torch 5"]
    expect(slider(page, "torch")).to_have_value("5")
    move_to(page, "lcd", 0)
    page.mouse.down()
    move_to(page, "lcd", 0.2)
    expect(switch(page, "lcd")).to_be_checked()
    move_to(page, "lcd", 0)
    page.mouse.up()
    expect(switch(page, "lcd")).not_to_be_checked()
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value("80")
