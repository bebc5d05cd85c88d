"""The manual's examples run, and say what the product says."""

import ast
import re
import subprocess
import sys

import pytest

from lab import validate
from ledrig_host.resources import LIB
from tool import LEDRIG, ROOT, run

PAGES = {path.name: path for path in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))}
ON_THE_PC = {"host.md": "[3.68, 3.68, 3.68]", "manual.md": "31 20"}  # and what each prints
WITH_A_PROJECT = ("own-tests.md", "production.md")  # see testing/test_manual_pages.py


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(), re.M | re.S)


def pages_with(language):
    return [page for page in PAGES if examples(page, language)]


@pytest.mark.parametrize("page", pages_with("ledrig"))
def test_shell_examples(lab, page):
    for example in examples(page, "ledrig"):
        for line, reply in re.findall(r"^ledrig> (.*)\n((?:(?!ledrig> ).*\n)*)", example, re.M):
            assert lab.type(line + "\r").replace("\r", "") == f"{line}\n{reply}ledrig> "
        lab.wait(5000)


def test_json_examples(lab):
    lines = "".join(examples("shell.md", "jsonl")).splitlines()
    assert lines
    for request, reply in zip(lines[::2], lines[1::2], strict=True):
        assert lab.type(request + "\r") == reply + "\r\n"


def test_the_shell_page_has_every_command(lab):
    for name in lab.ok("help")["help"]:
        assert f"`{lab.ok(f'help {name}')['help']['usage']}`" in PAGES["shell.md"].read_text()


def lights_something(lab, source):
    totals = lab.watch_total()
    lab.device.execute(source)
    lab.wait(20)
    return max(totals) > 0


@pytest.mark.parametrize("page", sorted(set(pages_with("python")) - {*ON_THE_PC, *WITH_A_PROJECT}))
def test_device_examples(make_lab, page):
    for source in examples(page, "python"):
        if "ledrig_shell.start" in source:
            continue  # it never ends, and waits for a button: see shell/test_poll.py
        if page == "battery.md":
            continue  # they never end: see power/test_manual_page.py
        if "ledrig_shell.serve" in source:
            continue  # it never ends: see signals/test_manual_page.py
        assert lights_something(make_lab(boot=False), source)


@pytest.mark.parametrize(
    "path",
    [*LIB.glob("ledrig/chips/[a-z]*.py"), LIB / "ledrig/rig.py"],
    ids=lambda path: path.name,
)
def test_docstring_examples(make_lab, path):
    docstring = ast.get_docstring(ast.parse(path.read_text()))
    assert lights_something(make_lab(boot=False), docstring.partition("\n\n")[2])


@pytest.mark.parametrize("page", ON_THE_PC)
def test_the_client_examples(page):
    with subprocess.Popen([*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE, text=True) as board:
        try:
            port = board.stdout.readline().split()[-1]
            source = examples(page, "python")[0].replace("Client()", f"Client({port!r})")
            assert ON_THE_PC[page] in run(sys.executable, "-c", source)
        finally:
            board.terminate()


@pytest.mark.parametrize("page", pages_with("json"))
def test_board_examples(page):
    for text in examples(page, "json"):
        assert validate(text.encode())["lights"]


def anchors(path):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
    return [re.sub(r"[^a-z0-9_ -]", "", text.lower()).replace(" ", "-") for text in headings]


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        target = PAGES[page].parent / (name or page)
        assert target.exists()
        assert not anchor or anchor in anchors(target)
