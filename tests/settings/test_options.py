import pytest

from multiq_cli import InputError
from multiq_cli.files.options import read_options
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.feeds import parse_feed


@pytest.mark.parametrize(
    ("name", "texts", "value"),
    [
        ("f0", ["2.4GHz", "2400 mhz", "2,4GHz", "2.4G", "2.4e9", 2.4e9], (2.4e9,)),
        ("tarc_max", ["0.1", "-20dB", "\u221220 db", "vswr:1.2222222", 0.1], 0.1),
        ("rad_eff", ["0.5", "50%", "-3.0103dB"], 0.5),
        ("r0_range", ["10:1000", "10ohm:1k", (10, 1000)], (10, 1000)),
        ("delay", ["1.2ns,0", "1200ps;0", [1.2e-9, 0]], (1.2e-9, 0)),
        ("delay", ["30m@0.66", "3000cm@66%", "98.4252ft@0.66"], (30 / 0.66 / 299792458,)),
        ("z0", ["25-193j", "25 - j193 ohm", 25 - 193j], 25 - 193j),
        ("ports", ["3,1", [3, 1]], (3, 1)),
    ],
)
def test_a_setting_in_each_of_its_forms(name, texts, value):
    for text in texts:
        assert getattr(read_options(Settings, {name: text}), name) == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("text", ["1,-0.5j", "1@0, 0.5@-90", "1+0i;-0,5i", "(1+0j),0 - 0.5j"])
def test_a_feed_in_each_of_its_forms(text):
    assert parse_feed(text).values == pytest.approx((1, -0.5j))


@pytest.mark.parametrize(
    "content",
    [
        "1\n-0.5j\n",
        "1, 0.5@-90",
        "note,phase,magnitude\nfirst,0,1\nsecond,-90,0.5",
        "Amplitude;Phase (Grad)\n1;0\n0,5;-90",
        "sep=;\nmagnitude;phase\n1;0\n0,5;-90",
        "port,weight\n1,1\n2,-0.5j",
        "# taper\nre,im\n1,0\n0,-0.5",
        "port;magnitude;phase (deg)\r\n1;1;0\r\n2;0,5;270",
        "\ufeffamp_dB\tphase_rad\n0\t0\n-6.0206\t-1.5707963",
    ],
)
def test_a_feed_file_in_each_of_its_forms(tmp_path, content):
    (path := tmp_path / "feed.csv").write_bytes(content.encode())
    assert read_options(Settings, {"feed": path}).feed[0].values == pytest.approx((1, -0.5j), abs=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,0\n1,90", "unclear"),
        ("1\nx\n", "line 2"),
        ("1\n#DIV/0!\n", "line 2"),
        ("magnitude,phase\n1,\n2,", "unclear"),
        ("", "no numbers"),
        ("0\n0", "all zeros"),
    ],
)
def test_a_feed_file_is_never_guessed_at(tmp_path, content, cause):
    (path := tmp_path / "feed.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_options(Settings, {"feed": path})
