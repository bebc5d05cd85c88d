"""Commands on stdin, as editors and other programs write them, and how a failure is told."""

import codecs
import io
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from ledrig_host._commands import sim
from ledrig_host._commands.lines import stdin_lines
from ledrig_host.cli import main
from tool import LEDRIG, failure, ledrig

TEXT = "\ufeff# Küche 上 💡\r\nset keypad 100\r\n\r\nget keypad\r\n"
ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


@pytest.fixture(scope="module")
def port():
    with subprocess.Popen([*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE) as process:
        yield process.stdout.readline().split()[-1].decode()
        process.terminate()


class Pipe(io.RawIOBase):
    """Gives `size` bytes at a time. After the data, `endless` follows again and again."""

    def __init__(self, data, size, endless):
        self.data, self.size, self.endless, self.taken = data, size, endless, 0

    def readable(self):
        return True

    def readinto(self, buffer):
        size = min(self.size, len(buffer))
        piece = self.data[self.taken : self.taken + size] or self.endless * size
        self.taken += len(piece)
        assert self.taken < 2_000_000, "it would read for ever"
        buffer[: len(piece)] = piece
        return len(piece)


@pytest.fixture
def pipe(monkeypatch):
    def pipe_(data, size=4096, endless=b""):
        raw = Pipe(data, size, endless)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(raw)))
        return raw

    return pipe_


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_sim_send_and_trace_read_a_file_with_a_byte_order_mark(
    pipe, port, tmp_path, capsys, encoding
):
    for arguments, shown in (
        (["sim"], "ok\n  keypad: level 100, 20 20 20 mA\nok\n"),
        (["send", "-p", port], '"ma": [20'),
        (["trace", "pico", "-o", str(tmp_path / "t")], "wrote"),
    ):
        pipe(TEXT.encode(encoding))
        main(arguments)
        assert shown in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("size", [1, 3, 4096])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\0"])
def test_lines_are_the_same_however_they_arrive(pipe, encoding, size, end):
    text = TEXT.replace("\r\n", end) * 2 + "get"  # two files joined, and a line without its end
    pipe(text.encode(encoding), size)
    lines = ["# Küche 上 💡".encode(), b"set keypad 100", b"", b"get keypad"]
    assert list(stdin_lines()) == [*lines, *lines, b"get"]


def test_a_utf_16_file_that_is_cut_short_runs_no_shortened_command(pipe, port):
    pipe("\ufeffset lcd 50".encode("utf-16-le")[:-1])
    with pytest.raises(SystemExit, match="line 1"):
        main(["send", "-p", port])


@pytest.mark.parametrize("command", ["send", "trace"])
@pytest.mark.parametrize("byte", [b"x", b"\0", b"\t"])
def test_an_endless_line_is_refused_at_the_limit(pipe, port, tmp_path, command, byte):
    stdin = pipe(b"get\n", 64, byte)
    options = ["-p", port] if command == "send" else ["pico", "-o", str(tmp_path / "t")]
    with pytest.raises(SystemExit, match="line 2 is longer than 512 bytes"):
        main([command, *options])
    assert stdin.taken < 600


@pytest.mark.parametrize("start", [b"", b"#", codecs.BOM_UTF16_LE])
@pytest.mark.parametrize("byte", [b"x", b" "])
def test_sim_gives_up_on_an_endless_line(pipe, start, byte):
    pipe(start, endless=byte)
    with pytest.raises(SystemExit, match="line 1 does not end"):
        main(["sim"])


def test_sim_refuses_a_long_line_once_and_goes_on(pipe, capsys):
    longest = b"set lcd 5".ljust(512)
    lines = (
        longest,
        longest + b"0",
        b"set lcd 9" + b"\x1b[C" * 3000 + b"x",
        b" " * 5000 + b"on lcd",
    )
    pipe(b"\n".join(lines))
    main(["sim"])
    refusal = "error: the line is longer than 512 bytes; shorten it"
    assert capsys.readouterr().out.splitlines() == ["ok", refusal, refusal, "ok"]


def test_send_names_the_line_that_failed(port):
    stdin = b"# " + b"long " * 2000 + b"\r\n\r\nset lcd 7\r\non x\r\n"
    assert failure("send", "-p", port, stdin=stdin).startswith("error: line 4, 'on x': unknown")
    assert "command 2, 'on x': unknown" in failure("send", "-p", port, "get lcd", "on x")


def test_an_argument_that_is_not_text_gets_one_line(tmp_path):
    assert "unknown light" in failure("trace", "pico", os.fsdecode(b"on \xff"), cwd=tmp_path)


def test_an_error_is_one_line_whatever_it_quotes():
    assert failure("build", "two\nlines").startswith("error: no board file two lines;")


def test_a_name_that_the_terminal_cannot_show_is_no_failure(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "wrote" in ledrig("trace", "pico", "get", "-o", tmp_path / "上", env=environment)


def test_a_closed_stdout_is_no_failure():
    assert ledrig("sim", stdin=b"get\n", preexec_fn=lambda: os.close(1)) == ""


@pytest.mark.parametrize("last", [b"exit\r\n", KeyboardInterrupt()])
def test_sim_prompts_in_a_windows_console(monkeypatch, capsys, last):
    typed, shown = iter([b"set lcd 5\r\n", b"\r\n", b"wait 5\r\n", last]), []

    class Keyboard(io.RawIOBase):
        def readable(self):
            return True

        def isatty(self):
            return True

        def readinto(self, buffer):
            shown.append(capsys.readouterr().out)
            line = next(typed)
            if line is last and not isinstance(line, bytes):
                raise line
            buffer[: len(line)] = line
            return len(line)

    monkeypatch.setattr(sim, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Keyboard())))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main(["sim"])
    assert shown[0].endswith("type help\nledrig> ")
    assert shown[1:] == ["ok\nledrig> ", "ledrig> ", "ledrig> "]
