"""The help groups commands and options by job, and loses none of them."""

import re

import pytest

from multiq_cli.cli.groups import option_groups
from multiq_cli.cli.main import main
from tests.support.cli import multiq


@pytest.mark.parametrize("name", main.commands)
def test_the_help_of_a_command_lists_each_option_once(name):
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", multiq(name, "--help").stdout, re.MULTILINE)
    assert sorted(listed) == sorted(option.flag for option in main.commands[name].declared.values())


def test_the_first_help_lists_each_command_once():
    listed = re.findall(r"^  ([a-z]+)  +[A-Z]", multiq("--help").stdout, re.MULTILINE)
    assert sorted(listed) == sorted(main.commands)


def test_a_commands_own_options_come_first_and_one_without_a_group_is_shown():
    groups = option_groups("design", ["--plot", "--novel", "--band"])
    assert list(groups.items()) == [("Goal", ["--band"]), ("Options", ["--novel"]), ("Output", ["--plot"])]
