"""The set-up script, among stand-ins for Python, pip and uv that log their calls."""

import shutil
import subprocess

import pytest

PYTHON = """#!/bin/sh
echo "python3.$minor $*" >> "$LOG"
case "$1 $2" in
  "-c import os"*) [ "$3" -le $minor ] && [ $minor -le "$4" ] && echo "$self" ;;
  "-m venv") rm -rf "$5" && mkdir -p "$5/bin" && cp "$self" "$5/bin/python" ;;
  "-m pip")
    case "$FAILS" in *pip*) exit 1 ;; esac
    while [ $# -gt 0 ] && [ "$1" != --target ]; do shift; done
    [ $# = 0 ] || { mkdir -p "$2/bin" && cp "$SPARE/uv" "$2/bin"; } ;;
esac
"""
UV = """#!/bin/sh
echo "uv $*" >> "$LOG"
case "$1 $2 $FAILS" in
  "pip install "*uv* | "python install "*download*) exit 1 ;;
  "python find"*) echo "$SPARE/python3.13" ;;
esac
"""


class Machine:
    def __init__(self, folder, checkout):
        self.clone, self.bin, self.spare = (folder / f"a {name}" for name in ("clone", "bin", "b"))
        for each in self.clone / "workflow", self.bin, self.spare:
            each.mkdir(parents=True)
        for name in "reproduce", "workflow/setup.sh", "requirements.lock", "pyproject.toml":
            shutil.copy(checkout / name, self.clone / name)
        for tool in "cat", "cksum", "cp", "dirname", "mkdir", "rm", "touch":
            (self.bin / tool).symlink_to(shutil.which(tool))
        self.add(self.spare / "uv")
        self.add(self.spare / "python3.13", 13)

    def add(self, path, minor=None):
        path = self.bin / path
        text = PYTHON.replace("$minor", str(minor)).replace("$self", str(path)) if minor else UV
        path.write_text(text)
        path.chmod(0o755)

    def reproduce(self, status=0, **variables):
        """The calls that were made, the last of which runs madmoments if all went well."""
        log = self.spare / "log"
        log.write_text("")
        variables |= {"PATH": self.bin, "LOG": log, "SPARE": self.spare}
        run = subprocess.run(
            self.clone / "reproduce", env=variables, capture_output=True, text=True
        )
        assert run.returncode == status, run.stderr
        self.said = run.stderr
        return log.read_text().splitlines()


@pytest.fixture
def machine(tmp_path, checkout):
    return Machine(tmp_path, checkout)


def installers(calls):
    return [call.split()[0] for call in calls if "--constraint requirements.lock" in call]


def test_uv_is_fetched_and_installs_the_pins_once(machine):
    machine.add("python3", 12)
    calls = machine.reproduce()
    assert installers(calls) == ["uv"]
    assert calls[-1] == f"python3.12 -P -m madmoments run --out {machine.clone}"
    assert machine.reproduce() == calls[-1:]


def test_the_users_own_uv_is_used(machine):
    machine.add("python3", 12)
    machine.add("uv")
    assert installers(machine.reproduce(FAILS="pip")) == ["uv"]


def test_pip_installs_the_pins_where_uv_fails(machine):
    machine.add("python3", 12)
    assert installers(machine.reproduce(FAILS="uv")) == ["uv", "python3.12"]


def test_a_python_with_wheels_is_preferred_to_a_newer_one(machine):
    machine.add("python3", 14)
    assert machine.reproduce(FAILS="download")[-1].startswith("python3.14 -P")
    assert "compiler" in machine.said
    shutil.rmtree(machine.clone / ".venv")
    machine.add("python3.12", 12)
    assert machine.reproduce()[-1].startswith("python3.12 -P")


def test_with_only_an_old_python_uv_gets_another(machine):
    machine.add("python3", 9)
    machine.reproduce(status=1, FAILS="download")
    assert "install Python 3.11 to 3.13" in machine.said
    assert machine.reproduce()[-1].startswith("python3.13 -P")
    assert "uv will download Python 3.13" in machine.said.splitlines()[0]


def test_a_failed_set_up_spoils_nothing(machine):
    machine.add("python3", 12)
    machine.reproduce(status=1, FAILS="uv pip")
    assert any("-m venv --clear" in call for call in machine.reproduce())


def test_the_named_python_is_used_or_refused(machine):
    for minor in 9, 11, 12:
        machine.add(f"python3.{minor}", minor)
    assert machine.reproduce()[-1].startswith("python3.12 -P")
    assert machine.reproduce(PYTHON="python3.11")[-1].startswith("python3.11 -P")
    assert not installers(machine.reproduce(PYTHON="python3.11"))
    for name in "python3.9", "absent":
        machine.reproduce(status=1, PYTHON=name)
        assert f"PYTHON={name} is not" in machine.said
