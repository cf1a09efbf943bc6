"""The manual agrees with the program."""

import ast
import re
import runpy
import shlex
import shutil
from dataclasses import fields, is_dataclass

import click
import pytest

import multiq_cli
from multiq_cli.antenna.doubts.data import DOUBTS
from multiq_cli.cli.groups import SHARED_OPTIONS
from multiq_cli.cli.main import main
from multiq_cli.warning_codes import WARNING_CODES
from tests.support.antennas import ROOT, SAMPLES
from tests.support.option_tables import BLOCK
from tests.support.pages import PAGES, replayed

SOURCES = sorted((ROOT / "multiq_cli").rglob("*.py"))
OF_DASK = {"--host", "--nworkers", "--nthreads"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def flags(command):
    return {flag for parameter in command.params if isinstance(parameter, click.Option) for flag in parameter.opts}


@each_page
def test_its_commands_run_and_print_what_it_shows(page, tmp_path):
    assert replayed(page, tmp_path) == page.read_text(encoding="utf-8")


@each_page
def test_it_names_no_command_option_or_page_that_does_not_exist(page):
    text = page.read_text(encoding="utf-8")
    assert set(re.findall(r"`multiq ([a-z]+)", text)) <= set(main.commands)
    assert set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text)) <= {"--help", *OF_DASK}.union(
        *map(flags, main.commands.values())
    )
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", text)):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_each_command_and_each_shared_group_has_its_table_of_options():
    assert sorted(BLOCK.findall(read("docs/commands.md"))) == sorted([*main.commands, *SHARED_OPTIONS])
    assert set(" ".join(SHARED_OPTIONS.values()).split()) == flags(main.commands["analyze"]) - {"-o"}


@pytest.mark.parametrize("name", main.commands)
def test_the_examples_in_its_help_are_valid(name):
    examples = re.findall(rf"multiq {name} (.*)", main.commands[name].epilog)
    assert examples
    for example in examples:
        main.commands[name].make_context(name, shlex.split(example))


def test_the_examples_of_the_python_page_run(here):
    shutil.copytree(SAMPLES, SAMPLES.name)
    exec("\n".join(re.findall(r"```python\n(.*?)```", read("docs/python.md"), re.DOTALL)), {})
    assert (here / "tarc.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("script", ["make_figures.py", "make_validation.py"])
def test_the_scripts_that_draw_the_figures_find_what_they_import(script):
    assert callable(runpy.run_path(str(ROOT / "docs" / script))["main"])


def test_every_field_is_explained():
    public = [getattr(multiq_cli, name) for name in multiq_cli.__all__]
    not_in_json = (multiq_cli.Antenna, multiq_cli.MatchedAntenna, multiq_cli.Report, multiq_cli.Simulated)
    records = [kind for kind in public if is_dataclass(kind) and kind not in not_in_json]
    assert {field.name for record in records for field in fields(record)} <= set(
        re.findall(r"`(\w+)`", read("docs/results.md"))
    )


def test_the_page_of_warnings_lists_every_code():
    raised = {
        code for path in SOURCES for code in re.findall(r'Notice\(\s*"([a-z-]+)"', path.read_text(encoding="utf-8"))
    }
    assert raised | set(DOUBTS) == set(re.findall(r"^\| `([a-z-]+)` \|", read("docs/warnings.md"), re.MULTILINE))


def test_each_folder_imports_only_from_those_above_it():
    order = re.findall(r"^\| `(\w+)/`", read("docs/architecture.md"), re.MULTILINE)
    for path in SOURCES:
        folder = path.relative_to(ROOT).parts[1]
        rank = -1 if folder.endswith(".py") else order.index(folder)
        code = path.read_text(encoding="utf-8")
        code = re.sub(r"(?m)^(if TYPE_CHECKING:\n)(    .*\n|\n)+", r"\1    pass\n", code)
        tree = ast.parse(code)
        modules = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        modules += re.findall(r'import_module\(f?"([\w.]+)', code)
        below = [module for module in modules if module.removeprefix("multiq_cli.").split(".")[0] in order[rank + 1 :]]
        assert not below or (rank < 0 and path.name in ("__init__.py", "__main__.py")), path


def test_the_core_imports_nothing_else_and_nothing_imports_the_solvers():
    for path in SOURCES:
        folder = path.relative_to(ROOT).parts[1]
        imported = set(re.findall(r"(?m)^from multiq_cli\.(\w+)", path.read_text(encoding="utf-8")))
        assert folder != "core" or imported <= {"core"}, path
        assert folder == "solvers" or "solvers" not in imported, path


def test_allow_knows_every_code():
    assert sorted(WARNING_CODES) == sorted(re.findall(r"^\| `([a-z-]+)` \|", read("docs/warnings.md"), re.MULTILINE))
