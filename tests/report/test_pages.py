"""The HTML page, the notebook's tables, and what the figures say."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import multiq_cli
from tests.support.antennas import F0, PAIR, SAMPLES, save, series_rlc
from tests.support.cli import multiq
from tests.support.systems import ON_WINDOWS, allowed_name

pytestmark = pytest.mark.usefixtures("here")
NAME = allowed_name("<img src=x onerror=alert(1)>&$x$.s2p")
AS_TYPED = f'"{NAME}"' if ON_WINDOWS else f"'{NAME}'"
COMMANDS = [
    "analyze --tarc-scale dB",
    "tarc --tarc-scale vswr",
    "bandwidth",
    "sweep --points 3",
    "info",
    "mimo",
    "batch",
    "check --max-q 99",
    "design --band 0.95:1.05GHz --parts 1",
    "optimize --objective q --match coupled",
    "scan --grid 2 --spacing 0.75lambda --tarc-scale dB",
]
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_page_holds_its_tables_figure_and_command_and_a_name_stays_text(command):
    shutil.copy(PAIR, NAME)
    multiq(*command.split(), NAME, "--f0", "1GHz", "-o", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert ("<table" in page, "<svg" in page, "<img" in page, "http:" in page) == (True, True, False, False)
    assert f"multiq {command.split()[0]} {AS_TYPED}" in html.unescape(page)
    assert len(page) < 2e6


def test_failures_come_first():
    for q in (5, 20):
        save(series_rlc(q), f"q{q:02}.s1p")
    page = multiq("check", "q05.s1p", "q20.s1p", "gone.s1p", "--max-q", 10, "--format", "html", code=3).stdout
    assert page.index("gone.s1p") < page.index(">q20.s1p<") < page.index(">q05.s1p<")


def test_a_notebook_shows_the_same_tables():
    answers = [multiq_cli.analyze(PAIR, F0), multiq_cli.batch(PAIR, f0=F0), multiq_cli.info(PAIR, F0)]
    assert all("9.280" in answer._repr_html_() for answer in [*answers, answers[1][0]])
    assert "isolation" in multiq_cli.mimo(PAIR)._repr_html_()


@pytest.mark.skipif(not BROWSER, reason="there is no browser")
@pytest.mark.slow
def test_a_browser_fits_the_page_to_a_phone_and_prints_it(here):
    shutil.copy(SAMPLES / "dipoles5_d0.250.s5p", name := NAME.replace("s2p", "s5p") + "x" * 60)
    page = multiq("analyze", name, "--f0", "1GHz", "--feed", "1,0,1,1,1", "--format", "html").stdout
    Path("page.html").write_text(page, encoding="utf-8")
    measure = (
        "const page = this.contentDocument; document.title = JSON.stringify([page.documentElement.scrollWidth, "
        "page.querySelector('svg').getBoundingClientRect().height, page.images.length, page.body.innerText])"
    )
    Path("phone.html").write_text(
        f'<iframe width=375 onload="{measure}" srcdoc="{html.escape(page)}"></iframe>', encoding="utf-8"
    )
    command = [
        BROWSER,
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        f"--user-data-dir={here}/profile",
    ]
    command.append("--host-resolver-rules=MAP * ~NOTFOUND")
    shown = subprocess.run(
        [*command, "--dump-dom", (here / "phone.html").as_uri()], capture_output=True, timeout=120
    ).stdout
    width, height, images, text = json.loads(html.unescape(re.search("<title>(.*?)</title>", shown.decode())[1]))
    assert (width <= 375, height > 200, images, name in text, "shorted-port" in text) == (True, True, 0, True, True)
    subprocess.run(
        [*command, "--print-to-pdf=page.pdf", (here / "page.html").as_uri()], capture_output=True, timeout=120
    )
    assert 1 <= len(re.findall(rb"/Type ?/Page\b", Path("page.pdf").read_bytes())) <= 2


@pytest.mark.parametrize(
    ("scale", "shown"), [("dB", lambda t: 20 * np.log10(t)), ("vswr", lambda t: (1 + t) / (1 - t))]
)
def test_a_figure_names_its_matching_and_draws_the_antenna_as_built(scale, shown):
    antenna = series_rlc(10, 30)
    axes = multiq_cli.plot(multiq_cli.tarc(antenna, F0, start=0.8e9, stop=1.2e9, points=161, tarc_scale=scale)).axes[0]
    (built,) = (line for line in axes.lines if line.get_linestyle() == ":")
    assert built.get_ydata() == pytest.approx(shown(abs(antenna.s[:, 0, 0])), rel=1e-4)
    assert "per-port match" in axes.get_title()


def test_colours_do_not_repeat_and_a_legend_lists_what_is_drawn():
    feeds = [f"1,1@{angle}" for angle in range(0, 100, 10)]
    axes = multiq_cli.plot(multiq_cli.tarc.report(PAIR, F0, feeds, points=5)).axes[0]
    assert len({str(line.get_color()) for line in axes.lines if len(line.get_xdata()) == 5}) == 10
    axes = multiq_cli.plot(multiq_cli.analyze(series_rlc(10), 1.15e9, match="none")).axes[0]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["|S11|", "limit 0.2"]


def test_the_figure_of_check_shows_limits_and_failures():
    figure = multiq_cli.plot(multiq_cli.check(series_rlc(5), series_rlc(20), max_q=10))
    marks = {line.get_label(): line.get_xdata()[0] for line in figure.axes[0].lines}
    assert marks == pytest.approx({"passed": 5, "failed": 20}, rel=1e-3)
