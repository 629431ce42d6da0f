"""A printed line gives the program just the names that it was made from."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import REFERENCE, steady, stock_book, write_csv, write_text
from tier4cli.base.shell import VERBATIM, shell_line, windows_line

NAMES = [
    "pink ling.xlsx",
    "R&D",
    "stock=$(touch ran) `touch ran` $HOME",
    "100% of %PATH% and %%",
    "the \"east\" & O'Brien's",
    "a,b;c|d>e ^f (g) #h @i",
    "C:\\my stocks\\",
    "",
]
SHELLS = {"sh": "-c"} if os.name != "nt" else {"cmd": "/c", "powershell": "-Command", "pwsh": "-Command"}


@pytest.mark.parametrize("shell", SHELLS)
def test_a_shell_gives_back_every_name(shell):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    write_text("echo.py", "import json, sys; print(json.dumps(sys.argv[1:]))")
    line = shell_line(sys.executable, "echo.py", *NAMES)
    if shell == "cmd":
        command = f'cmd /s /c "{line}"'
    else:
        command = [shell, SHELLS[shell], line if shell == "sh" else f"& {line}"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert [name for name in json.loads(printed) if name != VERBATIM] == NAMES
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["tier4", "check", "C:\\stocks\\ling.xlsx", "--set", "discount=0.1"], None),
        (["tier4", "check", "R&D stocks", "O'Brien", "a,b"], 'tier4 check "R&D stocks" "O\'Brien" "a,b"'),
        (["--set", "stock=$(calc)"], '--set --% "stock=$(calc)"'),
        (["%PATH% 5%", 'a "b" c'], '--% %"PATH"%" 5"% "a ""b"" c"'),
        (["my stocks\\"], '--% "my stocks\\\\"'),
    ],
)
def test_the_line_for_windows(words, line):
    assert windows_line(words) == (line or " ".join(words))


def test_the_word_for_powershell_is_passed_over(tier4):
    assert tier4("assess", VERBATIM, stock_book("ling.xlsx"), "--json").json["stock"] == "ling"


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
