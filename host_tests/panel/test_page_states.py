"""What the page says of budgets, chips, groups and scenes, and of a board or server in trouble."""

import re
import signal

import pytest
from playwright.sync_api import expect

from lab import LIGHTS, board
from panel.boards import LONG_NAME, LONG_WORD, crowded
from panel.browsing import button, card, currents, slider, switch
from panel.serving import running, until

# The text of each line on which an element's words are laid out.
LINES = """element => {
    const lines = new Map(), range = new Range();
    for (const node of element.childNodes) {
        for (let at = 0; at < node.length; at++) {
            range.setStart(node, at);
            range.setEnd(node, at + 1);
            const top = Math.round(range.getBoundingClientRect().top);
            lines.set(top, (lines.get(top) ?? "") + node.data[at]);
        }
    }
    return [...lines.values()];
}"""
OVERFLOWING = """selector => [...document.querySelectorAll(selector)]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent)"""


def on_board(**changes):
    return pytest.mark.parametrize("document", [board(**changes)], ids=[str(changes)])


def figures(locator):
    return [float(figure) for figure in re.findall(r"\d+(?:\.\d+)?", locator.inner_text())]


def chip_row(page, name):
    return page.locator("#chips > li").filter(has=page.get_by_role("heading", name=name))


def unplug(chip):
    return lambda device: device.circuit.unplug(chip)


@on_board(budget_ma=40)
def test_a_budget_that_limits_says_what_was_asked_and_what_is_given(page):
    line = page.locator("#board-budget .limited")
    slider(page, "all").fill("100")
    expect(line).to_contain_text("Limited")
    asked, given = figures(line)
    # Three LEDs of 23.2 mA, one of 5 and thirteen of 20.
    assert (asked, given) == (pytest.approx(335, abs=1), pytest.approx(38.5, abs=1.5))
    expect(page.locator("#board-budget .bar")).to_have_class("bar limits")
    for name in LIGHTS:
        expect(card(page, name)).to_contain_text("Limited")
    expect(card(page, "lcd")).to_contain_text("60 mA asked")
    expect(page.locator("#chips")).not_to_contain_text("Limited")
    slider(page, "all").fill("10")
    expect(page.locator("#board")).not_to_contain_text("Limited")


@on_board(budget_ma=340)
def test_a_budget_that_is_nearly_full_does_not_limit(page):
    slider(page, "all").fill("100")
    expect(page.locator("#total")).to_have_text(re.compile(r"^33[45]"))
    expect(page.locator("#board")).not_to_contain_text("Limited")
    expect(page.locator(".bar.limits")).to_have_count(0)


@on_board(budget_ma=70, chips__boost__budget_ma=30)
def test_only_the_budget_that_limits_and_the_lights_beneath_it_say_so(page, cable):
    cable.behind_its_back.append("set backlight,torch 100")
    slider(page, "lcd").fill("50")
    expect(chip_row(page, "boost")).to_contain_text("Limited: 100 mA asked")
    expect(currents(page, "lcd")).to_have_text(["3.68"] * 3)
    expect(page.get_by_text("Limited")).to_have_count(3)
    slider(page, "lcd").fill("100")
    expect(page.locator("#board-budget")).to_contain_text("Limited: 160 mA asked")


@on_board(budget_ma=65)
def test_a_lit_chip_that_fails_shows_what_is_reserved_and_a_scan_finds_it_missing(page, cable):
    cable.behind_its_back += ["set lcd 100", unplug("panel"), "info", "set torch 100"]
    budget = page.locator("#board-budget")
    expect(budget).to_contain_text("60 mA of that is reserved for a failed chip")
    expect(budget).to_contain_text("65.0 of 65 mA")
    expect(card(page, "lcd")).to_contain_text("60 mA is reserved")
    assert figures(card(page, "torch").locator(".limited")) == pytest.approx([40, 5], abs=0.05)
    button(page, "Scan").click()
    expect(page.locator("#buses")).to_have_text(
        "Bus main: found 0x38 (rgb). Missing: 0x36 (panel)."
    )
    cable.behind_its_back += [lambda device: device.circuit.plug("panel", "main")]
    expect(page.locator("#board")).not_to_contain_text("reserved")
    expect(page.locator("#buses")).to_be_empty()


def test_an_asleep_chip_can_be_woken_and_a_gain_is_shown(page, cable):
    cable.behind_its_back += ["set lcd 100", "gain lcd 50", "chip panel sleep"]
    expect(card(page, "lcd")).to_contain_text("A gain of 50%")
    expect(page.get_by_text("gain of")).to_have_count(1)
    card(page, "lcd").get_by_role("button", name="Wake chip panel").click()
    expect(currents(page, "lcd")).to_have_text(["10"] * 3)
    expect(page.get_by_role("button", name="Wake")).to_have_count(0)


@on_board(idle_ms=200)
def test_a_card_says_when_its_chip_is_idle(page):
    idle = card(page, "lcd").get_by_text("idle")
    expect(idle).to_be_visible()
    switch(page, "lcd").click()
    expect(idle).to_be_hidden()
    switch(page, "lcd").click()
    expect(idle).to_be_visible()


def test_retries_are_counted_while_an_effect_runs(page, cable):
    button(page, "Breathe torch").click()
    expect(button(page, "Breathe torch")).to_have_attribute("aria-pressed", "true")
    page.wait_for_timeout(2000)
    cable.behind_its_back.append(lambda device: device.circuit.buses["main"].nack())
    expect(page.locator("#chips")).to_contain_text("retries: 1")


def test_a_partly_lit_group_is_mixed_and_lists_its_members(page, cable):
    group = page.get_by_role("group", name="front group")
    slider(page, "lcd").fill("40")
    expect(switch(page, "front")).to_have_attribute("aria-checked", "mixed")
    expect(group).to_contain_text("1 of 2 on")
    expect(group.get_by_role("listitem")).to_have_text(["status", "lcd"])
    expect(slider(page, "front")).to_have_value("40")
    slider(page, "status").fill("70")
    expect(switch(page, "front")).to_have_attribute("aria-checked", "true")
    slider(page, "front").press("Home")
    expect(group).to_contain_text("0 of 2 on")
    switch(page, "front").click()
    expect(slider(page, "lcd")).to_have_value("40")
    expect(slider(page, "status")).to_have_value("70")
    switch(page, "lcd").click()
    expect(switch(page, "front")).to_have_attribute("aria-checked", "mixed")
    switch(page, "front").click()
    expect(group).to_contain_text("0 of 2 on")


def test_a_member_that_cannot_be_driven_does_not_hold_its_groups_slider(page, cable):
    cable.behind_its_back += ["set all 50", "chip rgb sleep"]
    expect(card(page, "status")).to_contain_text("asleep")
    for level in ("40", "30"):
        slider(page, "front").press("PageDown")
        expect(slider(page, "lcd")).to_have_value(level)
        expect(slider(page, "front")).to_have_value(level)


def test_the_switch_of_all_lights_darkens_one_that_only_a_layer_lights(page, cable):
    cable.behind_its_back.append("set lcd:2 100")
    expect(switch(page, "all")).to_have_attribute("aria-checked", "mixed")
    switch(page, "all").click()
    expect(currents(page, "lcd")).to_have_text(["0"] * 3)


def test_a_partial_recall_is_a_warning(page, cable):
    page.get_by_label("Scene name").fill("night")
    button(page, "Save").click()
    button(page, "Recall night").click()
    toast = page.locator("#toast")
    expect(toast).to_have_text("Recalled night")
    assert toast.get_attribute("data-tone") == "good"
    cable.behind_its_back += [unplug("rgb"), "info"]
    expect(card(page, "status")).to_contain_text("does not answer")
    button(page, "Recall night").click()
    expect(toast).to_contain_text("was not recalled as it was saved: chip rgb")
    assert toast.get_attribute("data-tone") == "wary"


def test_a_damaged_scene_file_is_reported_and_a_refused_save_keeps_its_name(page, cable):
    cable.behind_its_back.append(lambda device: device.flash.write("scenes.jsonl", b"oops\n"))
    until(lambda: not cable.behind_its_back)
    page.get_by_label("Scene name").fill("Night")
    button(page, "Save").click()
    expect(page.locator("#toast")).to_contain_text("scenes.jsonl")
    expect(page.locator("#scene-trouble")).to_contain_text("cannot be listed: scenes.jsonl")
    expect(page.get_by_label("Scene name")).to_have_value("Night")


def test_forget_stays_in_place_and_in_focus_and_a_double_click_only_asks(
    page, open_page, address, cable
):
    def save(tab, scene):
        tab.get_by_label("Scene name").fill(scene)
        tab.keyboard.press("Enter")
        expect(button(page, f"Recall {scene}")).to_be_visible()
        expect(tab.get_by_label("Scene name")).to_have_value("")

    for scene in ("morning", "night"):
        save(page, scene)
    button(page, "Forget night").scroll_into_view_if_needed()
    place = button(page, "Forget night").bounding_box()
    button(page, "Forget night").dblclick()
    save(open_page(address), "dawn")
    asking = button(page, "Forget night? Press again")
    expect(asking).to_be_focused()
    assert asking.bounding_box() == place
    assert "forget night" not in cable.orders
    page.mouse.click(place["x"] + 5, place["y"] + 5)
    expect(button(page, "Recall night")).to_have_count(0)


def test_after_a_reset_that_keeps_the_port_open_the_page_shows_the_new_state(page, cable):
    def boot_into_a_dimmer_breathe(device):
        device.reset()
        device.boot()
        device.take_output()

    cable.behind_its_back += ["breathe lcd 20 600s", "candle torch 60", "save", "off"]
    slider(page, "lcd").fill("90")
    button(page, "Breathe lcd").click()
    expect(button(page, "Breathe lcd")).to_have_attribute("aria-pressed", "true")
    cable.behind_its_back.append(boot_into_a_dimmer_breathe)
    expect(slider(page, "lcd")).to_have_value("20")
    expect(button(page, "Candle torch")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)


def test_a_bad_board_file_is_not_taken_for_a_missing_board(page, cable):
    def boot_with_a_bad_file(device):
        device.flash.write("board.json", b'{"mcu" "rp2040"}')
        device.reset()
        device.boot()
        device.take_output()

    cable.behind_its_back.append(boot_with_a_bad_file)
    expect(page.get_by_role("alert")).to_contain_text("is connected, but cannot run its lights")
    expect(page.get_by_role("alert")).to_contain_text("board.json: line 1")
    expect(page.locator("#connection")).to_have_text("Board error")


def test_a_suspended_server_is_not_connected_and_drops_what_was_asked_meanwhile(open_page):
    with running("panel", "--sim", "pico_led", "--http", 0) as (server, address):
        page = open_page(address)
        expect(page.locator("#connection")).to_have_text("Connected")
        server.send_signal(signal.SIGSTOP)
        switch(page, "led").dispatch_event("click")
        expect(page.locator("#connection")).to_have_text("No answer")
        expect(slider(page, "led")).to_be_disabled()
        page.wait_for_timeout(6000)
        server.send_signal(signal.SIGCONT)
        expect(page.locator("#connection")).to_have_text("Connected")
        page.wait_for_timeout(1000)
        expect(switch(page, "led")).not_to_be_checked()


@pytest.mark.parametrize("document", [crowded()], ids=["24 lights"])
@pytest.mark.parametrize("width", [360, 1280])
def test_many_lights_with_long_names_and_small_currents_can_be_read(page, cable, width):
    page.set_viewport_size({"width": width, "height": 740})
    cable.behind_its_back += ["set all 100", "set status,lcd,backlight 0.01"]
    expect(card(page, "backlight").locator(".unit")).to_have_text(["µA"] * 3)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.evaluate(OVERFLOWING, ".leds li, .card, .group, .row") == []
    lines = card(page, LONG_NAME).get_by_role("heading").evaluate(LINES)
    assert len(lines) > 1 and all(line.endswith(("_", "-")) for line in lines[:-1])
    assert card(page, LONG_WORD).get_by_role("heading").evaluate(LINES) == [LONG_WORD]
    colours = page.locator("#legend li").evaluate_all(
        "all => all.map((entry) => getComputedStyle(entry, '::before').backgroundColor)"
    )
    assert len(set(colours)) == len(colours) == 24
