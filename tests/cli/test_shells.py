"""What multiq and its manual give to be typed means the same in cmd, PowerShell and a POSIX shell."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import multiq_cli
from multiq_cli.cli.main import main
from multiq_cli.settings.keywords import with_keywords
from multiq_cli.shells import for_shell
from tests.support.antennas import F0, PAIR
from tests.support.pages import PAGES
from tests.support.systems import ON_WINDOWS

PLAIN = ["--f0", "2.4GHz", "-10dB", "-30:30:10", "8%", "30m@0.66", "1:open=a/b.s1p", "0.5+0.5j", "1200:1300MHz@-20dB"]
QUOTED = ["1,-1", "1@0,1@90", "@a", "shunt ?, series ?", "?", "*.s1p", "top-{C}-pF", "1,5pF;0R", r"runs\a b.s2p"]
QUOTED += ["a&b|c<d>(e)^", "it's", "#1", "~", ".[cluster]"]
FOR_ONE_SHELL = ["$L=5", "a!b", "`c`", 'a"b', "runs\\", r"\\server\runs"]
OWN_SHELL = "cmd" if ON_WINDOWS else "sh"
WORD = re.compile(r'(?:"[^"]*"|\S)+')


def arguments_through(shell, line):
    """What a program receives when this line of arguments is typed into the shell."""
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    Path("echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    Path("a.s1p").touch()  # for a wildcard to find
    typed = f'"{sys.executable}" echo.py {line}'
    if shell == "cmd":
        command = f'cmd /d /s /c "{typed}"'
    elif shell == "pwsh":
        command = ["pwsh", "-NoProfile", "-Command", f"& {typed}"]
    else:
        command = ["sh", "-c", typed]
    offline = os.environ | {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
    return json.loads(subprocess.run(command, env=offline, capture_output=True, check=True, timeout=60).stdout)


def unfit_words(line):
    """The words of a line that are neither in double quotes nor safe without them."""
    unfit = []
    for word in WORD.findall(line):
        meant = word.strip('"')
        is_read_as_meant = word in (for_shell(meant), f'"{meant}"')
        if not is_read_as_meant or re.search(r"[$`!]", meant):
            unfit.append(word)
    return unfit


@pytest.mark.usefixtures("here")
@pytest.mark.parametrize("shell", [OWN_SHELL, "pwsh"])
def test_a_shell_hands_over_the_words_as_they_were_meant(shell):
    assert for_shell(*PLAIN) == " ".join(PLAIN)
    assert for_shell(*QUOTED) == " ".join(f'"{word}"' for word in QUOTED)
    assert arguments_through(shell, for_shell(*PLAIN, *QUOTED)) == PLAIN + QUOTED


@pytest.mark.usefixtures("here")
def test_a_word_that_no_spelling_carries_through_all_shells_suits_the_systems_own():
    assert arguments_through(OWN_SHELL, for_shell(*FOR_ONE_SHELL)) == FOR_ONE_SHELL


def test_single_quotes_bare_commas_and_continued_lines_are_unfit():
    assert unfit_words("""--feed 1,-1 --feed "1,1" '*.s1p' "$L=5" \\""") == ["1,-1", "'*.s1p'", '"$L=5"', "\\"]


@pytest.mark.parametrize("name", ["multiq", *main.commands])
def test_the_examples_in_the_help_suit_every_shell(name):
    command = main.commands.get(name, main)
    examples = re.findall(r"  multiq (.*)", command.epilog)
    assert examples
    assert unfit_words(" ".join(examples)) == []
    for prose in [command.help, *(getattr(parameter, "help", None) or "" for parameter in command.params)]:
        outside_quotes = re.sub(r'"[^"]*"', "", prose)
        assert not re.search(r" '|\S,\S", outside_quotes), prose


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_in_the_manual_suit_every_shell(page):
    text = page.read_text(encoding="utf-8")
    blocks = "\n".join(re.findall(r"^```(?:sh|console|bat)\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    commands = re.findall(r"(?:^|^\$ |[/\\])multiq (.*)", blocks, re.MULTILINE)
    options_to_copy = re.findall(r"^ *(--[a-z-]+ \S*[,'\"].*)", blocks, re.MULTILINE)
    within_sentences = re.findall(r"(?<!^\| )`((?:--|multiq |pip )[^`]*)`", text, re.MULTILINE)  # but no synopsis
    assert unfit_words(" ".join(commands + options_to_copy + within_sentences)) == []


def test_a_report_names_its_command_as_every_shell_takes_it(here):
    shutil.copy(PAIR, "a b.s2p")
    report = multiq_cli.analyze.report("a b.s2p", feed="1,-1", f0=F0)
    assert report.invocation.startswith('multiq analyze "a b.s2p" ')
    assert '--feed "1,-1"' in report.invocation


def test_advice_in_quotes_becomes_a_keyword_for_python():
    declared = main.commands["analyze"].declared
    assert with_keywords('Use --feed "1,-1" or --ports 1.', declared) == 'Use `feed="1,-1"` or `ports=1`.'
