"""The example project, as a user has it: in a new virtual environment, with the built wheel."""

import os
import shutil
import site
import sys
import venv

import pytest

from tool import ROOT, run
from type_checking import mypy_errors

PROJECT = ROOT / "examples/handheld"
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("PYT")}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """The tests use no network, so the wheel's dependencies and pytest are links to this
    environment's. Its editable ledrig is not among them.
    """
    folder = tmp_path_factory.mktemp("outside")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    venv.create(folder / "venv")
    python = folder / "venv/bin/python"
    packages = run(python, "-c", "import site; print(site.getsitepackages()[0])").strip()
    for entry in os.scandir(site.getsitepackages()[0]):
        if "ledrig" not in entry.name:
            os.symlink(entry.path, os.path.join(packages, entry.name))
    wheel = next(folder.glob("*.whl"))
    run(python, "-m", "pip", "install", "--no-index", wheel, env=ENVIRONMENT)
    return python


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(PROJECT, tmp_path / "handheld")


def pytest_in(python, folder, *arguments, status=0):
    return run(python, "-m", "pytest", *arguments, cwd=folder, env=ENVIRONMENT, status=status)


def test_the_library_is_the_wheels(python, tmp_path):
    source = "import ledrig_host.resources as r; print(r.LIB)"
    assert run(python, "-c", source, cwd=tmp_path, env=ENVIRONMENT).startswith(
        str(python.parents[1])
    )


@pytest.mark.parametrize("start", [".", "tests", ".."])
def test_its_tests_pass_wherever_pytest_is_started(python, project, start):
    output = pytest_in(python, project / start)
    assert " 5 passed in " in output


def test_a_fault_in_the_program_fails_with_the_devices_traceback(python, project):
    button = project / "app/button.py"
    button.write_text(button.read_text().replace("self._press.set()", "self._press.sett()"))
    output = pytest_in(python, project, "-k", "test_button", status=1)
    assert 'File "app/button.py", line 29, in _on_rest' in output
    assert "ledrig_host/" not in output


def test_a_missing_file_is_named(python, project):
    shutil.rmtree(project / "app")
    output = pytest_in(python, project, "-k", "test_button", status=1)
    assert f"cannot add {project / 'app'}" in output


def test_other_tests_do_not_load_the_simulator(python, tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\ndef test():\n    assert 'ledrig_host._pytest_plugin' in sys.modules\n"
        "    assert 'ledrig_host.sim' not in sys.modules"
    )
    pytest_in(python, tmp_path)


def test_mypy_accepts_the_program_and_catches_wrong_calls(project):
    sources = project / "main.py", project / "app"
    assert mypy_errors(*sources) == []
    source = sources[0].read_text()
    for right, wrong in (("lcd.toggle(200)", "lcd.toggle(ms=200)"), (".breathe(", ".breath(")):
        source = source.replace(right, wrong)
    sources[0].write_text(source)
    keyword, method = mypy_errors(*sources)
    assert 'Unexpected keyword argument "ms" for "toggle"' in keyword
    assert '"Lights" has no attribute "breath"' in method
