"""A printed line gives the program just the names that it was made from."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import REFERENCE, steady, stock_book, write_csv, write_text
from tier4cli.base.shell import decoded, shell_line, windows_line

NAMES = [
    "pink ling.xlsx",
    "R&D",
    "stock=$(touch ran) `touch ran` $HOME",
    "100% of %PATH% and %%",
    "the \"east\" & O'Brien's",
    "a,b;c|d>e ^f (g) #h @i",
    "C:\\my stocks\\",
    "discount=15%",
    "“east|west”\n50% of it",
    "Caf<U+00E9> <U+0024>",
]
ECHO = "import json, sys; print(json.dumps(sys.argv[1:]))"


def printed_by(command):
    return subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL).stdout


@pytest.mark.skipif(os.name == "nt", reason="Windows has no sh")
def test_sh_gives_back_every_name():
    write_text("echo.py", ECHO)
    assert json.loads(printed_by(["sh", "-c", shell_line(sys.executable, "echo.py", *NAMES)])) == NAMES
    assert not Path("ran").exists()


@pytest.mark.parametrize("shell", ["cmd", "powershell", "pwsh"])
def test_a_windows_shell_gives_back_every_name(shell):
    def run(line):
        if shell == "cmd":
            return printed_by(f'cmd /s /c "{line}"')
        write_text("line.ps1", f"\ufeff& {line}")
        return printed_by([shell, "-NoProfile", "-ExecutionPolicy", "Bypass", "-File", "line.ps1"])

    if not shutil.which(shell) or not run(windows_line([sys.executable, "--version"])):
        pytest.skip(f"{shell} is not installed, or is Wine's stand-in")
    write_text("echo.py", ECHO)
    printed = run(windows_line([sys.executable, "echo.py", *NAMES]))
    assert [decoded(name) for name in json.loads(printed)] == NAMES
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["tier4", "check", "C:\\stocks\\ling.xlsx", "--set", "discount=0.1"], None),
        (["tier4", "check", "R&D stocks", "O'Brien", "a,b"], 'tier4 check "R&D stocks" "O\'Brien" "a,b"'),
        (["--set", "discount=15%"], '--set "discount=15%"'),
        (["--set", "stock=$(calc)"], '--set "stock=<U+0024>(calc)"'),
        (["%PATH% 5%", 'a "b"'], '"<U+0025>PATH% 5%" "a <U+0022>b<U+0022>"'),
        (["my stocks\\"], '"my stocks<U+005C>"'),
    ],
)
def test_the_line_for_windows(words, line):
    assert windows_line(words) == (line or " ".join(words))


def test_tier4_restores_its_own_codes_and_no_others(tier4):
    typed = "stock=<U+0024>5 Caf<U+00E9>"
    assert (
        tier4("assess", stock_book("ling.xlsx"), "--set", typed, "--json").json["stock"] == "$5 Caf<U+00E9>"
    )


def test_every_printed_line_is_quoted(tier4):
    name = "R&D $(ling)"
    assert shell_line("tier4", "check", f"{name}.xlsx") in tier4("new", f"{name}.xlsx").err
    assert (
        shell_line("tier4", "check", name) in tier4("new", name, "--from", stock_book("last/ling.xlsx")).err
    )
    headings, *rows = steady()
    write_csv(
        "both.csv", [["Species", *headings], *([stock, *row] for stock in (name, "Dory") for row in rows)]
    )
    error = tier4("assess", "both.csv", "--reference-years", *REFERENCE.values(), status=1).err
    assert shell_line("--set", f"stock={name}") in error
