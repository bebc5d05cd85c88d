"""The page in Chromium: its controls, its connection and its looks."""

import json
import os
import re
import statistics
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from host import release
from lab import as_bytes, board
from panel.browsing import button, card, currents, move_to, slider, switch
from panel.serving import Cable, running, served, until

LIGHTS = ["status", "lcd", "power", "buttons", "keypad", "backlight", "torch"]
PAINTED_COLUMNS = """canvas => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const row = copy.getImageData(0, canvas.height * 0.7, canvas.width, 1).data;
    return row.filter((value, at) => at % 4 == 3 && value > 200).length;
}"""
# Each text's contrast with the backgrounds behind it, by WCAG's formula.
FAINT_TEXTS = """() => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    const luminance = (layers) => {
        for (pen.fillStyle of layers) pen.fillRect(0, 0, 1, 1);
        const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map((byte) => byte / 255)
            .map((part) => part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const behind = (node) =>
        node ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : [];
    return [...document.querySelectorAll("body *")].filter((element) => {
        const hasText = [...element.childNodes].some((node) => node.data?.trim());
        if (!hasText || !element.checkVisibility()) return false;
        const ratio = luminance([getComputedStyle(element).color]) / luminance(behind(element));
        return Math.max(ratio, 1 / ratio) < 4.5;
    }).map((element) => element.textContent);
}"""


@contextmanager
def board_on(port, *board, **options):
    with running("sim", *board, "--pty", **options) as (_, line):
        port.symlink_to(line.split()[-1])
        try:
            yield
        finally:
            port.unlink()  # first, as another test may get this terminal's number


def test_each_light_has_its_slider_switch_colours_effects_and_currents(page, cable):
    ranges = page.get_by_role("slider").evaluate_all(
        "all => all.map(s => [s.ariaLabel, s.min, s.max])"
    )
    assert ranges == [[name, "0", "100"] for name in ("all", "front", *LIGHTS)]
    slider(page, "lcd").fill("50")
    expect(currents(page, "lcd")).to_have_text(["3.68"] * 3)
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value("0")
    expect(page.locator("input[type=color]")).to_have_count(1)
    page.get_by_label("status colour").fill("#0000ff")
    expect(currents(page, "status")).to_have_text(["0", "0", "23.23"])
    button(page, "status red").click()
    expect(page.get_by_label("status colour")).to_have_value("#ff0000")
    for pressed, effect in (("true", "blink"), ("false", None)):
        button(page, "Blink torch").click()
        expect(button(page, "Blink torch")).to_have_attribute("aria-pressed", pressed)
        assert cable.lights["torch"]["effect"] == effect
    cable.behind_its_back.append("pattern power 10 1s 50 1s")
    button(page, "Stop pattern on power").click()
    until(lambda: cable.lights["power"]["effect"] is None)


def test_groups_budgets_health_and_the_plot(page, cable):
    empty = page.locator("#plot").evaluate(PAINTED_COLUMNS)
    slider(page, "front").fill("50")
    expect(slider(page, "status")).to_have_value("50")
    expect(switch(page, "all")).to_have_attribute("aria-checked", "mixed")
    switch(page, "front").click()
    expect(switch(page, "lcd")).not_to_be_checked()
    slider(page, "keypad").fill("100")
    for owner, budget in (("keys", 90), ("the board", 150)):
        meter = page.get_by_role("meter", name=f"Budget of {owner}")
        expect(meter).to_have_attribute("aria-valuetext", f"60.0 of {budget} mA")
    until(lambda: page.locator("#plot").evaluate(PAINTED_COLUMNS) > empty + 15)
    cable.behind_its_back.append("chip rgb sleep")
    expect(page.locator("#chips .badge")).to_have_text(["asleep", "ok", *["write-only"] * 2])
    slider(page, "status").fill("70")
    expect(page.locator("#toast")).to_contain_text("asleep")
    expect(slider(page, "status")).to_have_value("0")


def test_by_keyboard_a_light_is_set_and_a_scene_saved_recalled_and_forgotten(page, cable):
    def tab_to(name, key="Tab"):
        for _ in range(100):
            page.keyboard.press(key)
            if page.evaluate("document.activeElement.ariaLabel") == name:
                return
        pytest.fail(f"Tab does not reach {name}")

    tab_to("torch")
    for key in ("End", "PageDown", "ArrowLeft"):
        page.keyboard.press(key)
    tab_to("Scene name")
    page.keyboard.type("Night\n")
    expect(button(page, "Recall night")).to_be_visible()
    tab_to("torch on or off", "Shift+Tab")
    page.keyboard.press("Space")
    expect(slider(page, "torch")).to_have_value("0")
    tab_to("Recall night")
    page.keyboard.press("Enter")
    expect(slider(page, "torch")).to_have_value("89")
    tab_to("Forget night")
    page.keyboard.press("Enter")
    expect(button(page, "Forget night? Press again")).to_be_focused()
    page.keyboard.press("Enter")
    expect(button(page, "Recall night")).to_have_count(0)
    expect(button(page, "Save")).to_be_focused()


def test_a_drag_on_a_slow_board_sends_the_newest_value_and_the_thumb_stays(
    open_page, address, cable
):
    page, sent = open_page(address), []
    page.on("websocket", lambda socket: socket.on("framesent", lambda text: sent.append(text)))
    page.reload()
    button(page, "Breathe torch").click()  # so that views keep coming
    expect(button(page, "Breathe torch")).to_have_attribute("aria-pressed", "true")
    cable.open.clear()
    move_to(page, "lcd", 0.2)
    page.mouse.down()
    first = slider(page, "lcd").input_value()
    for step in range(3, 11):
        move_to(page, "lcd", step / 10)
    page.mouse.up()
    shown = slider(page, "lcd").evaluate_handle(
        "s => { const seen = [s.value]; setInterval(() => seen.push(s.value)); return seen; }"
    )
    cable.open.set()
    expect(currents(page, "lcd")).to_have_text(["20"] * 3)
    assert set(shown.json_value()) == {"100"}
    assert [json.loads(text)["value"] for text in sent[1:]] == [int(first), 100]


def test_a_held_thumb_stays_under_the_hand_and_follows_the_board_once_let_go(page, cable):
    move_to(page, "lcd", 1)
    page.mouse.down()
    expect(currents(page, "lcd")).to_have_text(["20"] * 3)
    cable.behind_its_back.append("set lcd 50")
    expect(currents(page, "lcd")).to_have_text(["3.68"] * 3)
    assert slider(page, "lcd").input_value() == "100"
    page.mouse.up()
    expect(slider(page, "lcd")).to_have_value("50")
    move_to(page, "lcd", 0.5)
    page.mouse.down()
    move_to(page, "lcd", 0.1)
    until(lambda: cable.lights["lcd"]["level"] < 15)
    move_to(page, "lcd", 0)
    page.mouse.up()
    expect(switch(page, "lcd")).not_to_be_checked()
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value("50")


def test_the_switch_darkens_a_light_that_its_chip_drives_by_hand(page, cable):
    cable.behind_its_back.append("chip keys set code 3")
    expect(switch(page, "keypad")).to_be_checked()
    switch(page, "keypad").click()
    until(lambda: not any(cable.lights["keypad"]["ma"]))


def test_another_tab_shows_a_change_within_half_a_second(page, open_page, address):
    other, delays_ms = open_page(address), []
    for tab in (page, other):
        slider(tab, "lcd").evaluate(
            """input => new MutationObserver(() => { input.changedAt = Date.now(); })
                .observe(input.nextElementSibling, { childList: true })"""
        )
    for level in map(str, range(10, 60, 10)):
        slider(page, "lcd").fill(level)
        expect(slider(other, "lcd")).to_have_value(level)
        start, end = (slider(tab, "lcd").evaluate("s => s.changedAt") for tab in (page, other))
        delays_ms.append(end - start)
    assert statistics.median(delays_ms) < 500


def test_it_outlasts_an_unplugged_board_another_board_and_a_new_server(open_page, tmp_path):
    port = tmp_path / "port"
    with running("panel", "--port", port, "--http", 0) as (server, address):
        page = open_page(address)
        alert = page.get_by_role("alert")
        expect(alert).to_contain_text("plug the board in")
        with board_on(port):
            slider(page, "lcd").fill("50")
            expect(currents(page, "lcd")).to_have_text(["3.68"] * 3)
        expect(alert).to_contain_text("not connected")
        expect(slider(page, "lcd")).to_be_disabled()
        with board_on(port, "pico_led"):
            slider(page, "led").fill("100")
            expect(currents(page, "led")).to_have_text(["4"])
            expect(page.get_by_role("article")).to_have_count(1)
            server.kill()
            server.wait()
            expect(alert).to_contain_text("server has stopped")
            with running("panel", "--port", port, "--http", urlsplit(address).port):
                switch(page, "led").click()
                expect(currents(page, "led")).to_have_text(["0"])
                expect(page.locator("#problem")).to_be_empty()


def test_the_released_firmware_works_with_less(open_page, tmp_path):
    port, source = tmp_path / "port", release.source()
    environment = os.environ | {"PYTHONPATH": str(source / "tools")}
    with (
        board_on(port, env=environment, cwd=source),
        running("panel", "--port", port, "--http", 0) as (_, address),
    ):
        page = open_page(address)
        button(page, "status blue").click()
        expect(currents(page, "status")).to_have_text(["0", "0", "23.23"])
        expect(page.get_by_role("button", name="Flash")).to_have_count(0)
        expect(page.get_by_role("meter")).to_have_count(0)
        button(page, "Blink lcd").click()
        slider(page, "lcd").fill("50")
        for ma in ("3.68", "0", "3.68"):
            until(lambda ma=ma: currents(page, "lcd").first.inner_text() == ma)
        switch(page, "all").click()
        expect(page.locator("#total")).to_have_text("0.0")
        expect(page.locator("#toast")).to_be_empty()


def test_what_a_board_says_stays_text(open_page, cable, request):
    markup = "<b>bold</b>"
    words = '"(torch|front|boost|rp2040|FAN5617|ok(?=",)|night)"'
    cable.behind_its_back.append("save night")
    cable.reword = lambda text: re.sub(words, rf'"{markup}\1"', text).replace(
        '"effect": null', f'"effect": "{markup}", "error": "{markup}"'
    )
    page = open_page(request.getfixturevalue("address"))
    expect(slider(page, f"{markup}torch")).to_be_visible()
    for part in ("identity", "groups", "lights", "legend", "chips", "scenes"):
        expect(page.locator(f"#{part}")).to_contain_text(markup)
    expect(page.locator("b")).to_have_count(0)


def test_it_fits_a_phone_and_reads_well_in_light_and_dark(page, cable):
    cable.behind_its_back += ["blink lcd", "chip rgb sleep", f"save {'long' * 16}"]
    until(lambda: not cable.behind_its_back)
    page.reload()  # a tab that opens has the scenes listed at once
    expect(page.locator("#scenes")).to_contain_text("long")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    backgrounds = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
        assert page.evaluate(FAINT_TEXTS) == []
        backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(backgrounds) == 2
    glows = set()
    for ma in ("20", "0"):
        until(lambda ma=ma: currents(page, "lcd").first.inner_text() == ma)
        bulb = card(page, "lcd").locator(".bulb").first
        glows.add(bulb.evaluate("bulb => getComputedStyle(bulb, '::after').opacity"))
    assert len(glows) == 1, "with reduced motion, the picture must not blink"


def test_an_idle_chip_is_no_fault_and_a_joined_light_is_one_led(open_page, tmp_path):
    path = tmp_path / "battery.json"
    torch = {"chip": "boost", "leds": [4, 5], "joined": True}
    path.write_bytes(as_bytes(board(idle_ms=0, lights={"torch": torch})))
    with served(Cable(path)) as address:
        page = open_page(address)
        badges = page.locator("#chips .badge")
        expect(badges).to_have_text(["idle"] * 4)
        expect(badges.last).to_have_attribute("data-tone", "plain")
        expect(badges.last).to_have_attribute("title", re.compile("^Not a fault"))
        switch(page, "torch").click()
        expect(currents(page, "torch")).to_have_text(["40"])
        expect(page.get_by_title("Outputs 4, 5, joined")).to_be_visible()
        expect(page.locator("#total")).to_have_text("40.0")
        expect(page.get_by_label("Budget of boost")).to_have_attribute("aria-valuenow", "40.0")
        expect(badges.last).to_have_text("write-only")


def test_a_covered_light_says_so_and_its_controls_still_work(page, cable):
    cable.behind_its_back += ["set lcd 50", "off lcd", "hold lcd:2 100 1h"]
    expect(card(page, "lcd")).to_contain_text("Layer 2 covers")
    expect(switch(page, "lcd")).to_have_attribute("aria-checked", "false")
    switch(page, "lcd").click()
    expect(slider(page, "lcd")).to_have_value("50")
    expect(currents(page, "lcd")).to_have_text([re.compile(r"^20(\.0+)?$")] * 3)
    cable.behind_its_back += ["clear lcd"]
    expect(currents(page, "lcd")).to_have_text(["3.68"] * 3)
    expect(card(page, "lcd")).not_to_contain_text("covers")
