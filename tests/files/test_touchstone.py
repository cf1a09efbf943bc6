"""One small network, written in many ways."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multiq_cli import InputError, analyze
from multiq_cli.files.networks import read_network
from multiq_cli.files.source import MAX_BYTES, Source
from multiq_cli.files.touchstone import records
from tests.support.antennas import codes, network, random_array

F = np.linspace(0.9e9, 1.1e9, 21)
ANTENNA = network(F, random_array(2, 1, f=F).s * [[1, 0.9], [1, 1]])  # S12 differs from S21, so a swap shows


def rows(matrices, form="ri", unit=1e9):
    """Version 1 records of a two-port, whose order is 11, 21, 12, 22."""
    values = matrices.transpose(0, 2, 1).reshape(len(F), -1)
    first = {"ri": values.real, "ma": abs(values), "db": 20 * np.log10(abs(values))}[form]
    pairs = np.stack([first, values.imag if form == "ri" else np.angle(values, deg=True)], axis=-1).reshape(len(F), -1)
    return [" ".join(f"{number:.10e}" for number in (f / unit, *row)) for f, row in zip(F, pairs, strict=True)]


def text(option="# GHz S RI R 50", lines=None):
    return "\n".join([option, *(lines or rows(ANTENNA.s)), ""])


def version_2(lines, *keywords):
    header = ["[Version] 2.0", "# GHz S RI R 50", "[Number of Ports] 2", "[Number of Frequencies] 21", *keywords]
    return "\n".join([*header, "[Network Data]", *lines, "[End]", ""])


def read(content, name="a.s2p"):
    return read_network(Source(name, content if isinstance(content, bytes) else content.encode()))


LINES = rows(ANTENNA.s)
ORDINARY = {
    "magnitude and angle": text("# GHz S MA R 50", rows(ANTENNA.s, "ma")),
    "decibels, options in any order": text("#db r50 mhz", rows(ANTENNA.s, "db", 1e6)),
    "normalized Y": text("# GHz Y RI R 75", rows(ANTENNA.y * 75)),
    "normalized Z": text("# GHz Z RI R 75", rows(ANTENNA.z / 75)),
    "Fortran exponents": text().replace("e+", "D+").replace("e-", "D-"),
    "UTF-16": text().encode("utf-16"),
    "code page and CR": ("! 25 °C …\n" + text()).replace("\n", "\r").encode("cp1252"),
    "prose about impedance": "! Port impedance: 50 ohm\n" + text(),
    "a noise block": text(lines=[*LINES, "0.9 1.2 0.5 30 0.4", "1.0 1.3 0.5 35 0.4"]),
    "one number a line": text(lines=[line.replace(" ", "\n") for line in LINES]),
    "version 2, order 12_21": version_2(rows(ANTENNA.s.transpose(0, 2, 1)), "[Two-Port Data Order] 12_21 ! not 21_12"),
}
REPAIRED = {
    "decimal commas": text().replace(".", ","),
    "semicolons": text(lines=[line.replace(" ", ";") for line in LINES]),
    "out of order": text(lines=LINES[::-1]),
    "Repeated frequencies": text(lines=LINES[:12] + LINES[11:]),
    "0 Hz": text(lines=["0 " + "nan " * 8, *LINES]),
    "titles": text(lines=["Freq ReS11 ImS11", *LINES]),
    "21_12 was assumed": version_2(LINES),
}
REFUSED = {
    "empty": "",
    "no data": "# GHz S RI R 50\n",
    "too few points": text(lines=LINES[:2]),
    "no option line": text(""),
    "line 22: the last record is incomplete: it has 6 of its 9": text()[:-55],
    "line 22: the last number is incomplete": text()[:-4],
    "line 5: the value 'OVER' is not a number": text(lines=[*LINES[:3], "1 OVER" + " 0" * 7, *LINES[3:]]),
    "line 3: a value is not finite": text(lines=[LINES[0], "0.905 nan" + " 0" * 7, *LINES[1:]]),
    "different data": text(lines=LINES + rows(-ANTENNA.s)),
    "fewer records": version_2(LINES[:-1]),
    "disagrees with the extension": text(lines=[" ".join(line.split()[:3]) for line in LINES]),
    "compressed": gzip.compress(text().encode()),
    "HTML": "<!DOCTYPE html><html></html>",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\n",
    "limit of 256": "[Version] 2.0\n# GHz S RI\n[Number of Ports] 100000\n[Network Data]\n",
    "limit of a million": version_2(LINES).replace("Frequencies] 21", "Frequencies] 1000001"),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_form_is_read_without_a_word(form):
    loaded = read(ORDINARY[form])
    assert loaded.network.y == pytest.approx(ANTENNA.y, abs=1e-9)
    assert loaded.network.f == pytest.approx(F)
    assert not loaded.notices


@pytest.mark.parametrize("cause", REPAIRED)
def test_a_repair_is_told(cause):
    loaded = read(REPAIRED[cause])
    assert loaded.network.s == pytest.approx(ANTENNA.s, abs=1e-9)
    assert any(notice.code == "file-repaired" and cause in notice.message for notice in loaded.notices)


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(cause):
    with pytest.raises(InputError, match=rf"^a\.s2p.*{cause}"):
        read(REFUSED[cause])


def test_a_pickle_is_never_loaded(tmp_path):
    class Touches:
        def __reduce__(self):
            return Path.touch, (tmp_path / "loaded",)

    with pytest.raises(InputError, match="pickle"):
        read(pickle.dumps(Touches()))
    assert not (tmp_path / "loaded").exists()


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.s2p").open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="1 GiB"):
        analyze(tmp_path / "huge.s2p")


def test_too_many_frequencies_are_refused_before_they_are_parsed():
    with pytest.raises(InputError, match="a million frequencies"):
        read(b"# Hz S RI\n" + b"1 0 0\n" * (records.MAX_FREQUENCIES + 1), "a.s1p")


@pytest.mark.parametrize("nothing", [0, 1e-10])
def test_a_port_that_was_never_measured_is_dropped(nothing):
    one_path = ANTENNA.copy()
    one_path.s[:, :, 1] = nothing
    result = analyze(one_path, 1e9)
    assert (result.ports, codes(result)) == (1, {"unmeasured-ports"})
    assert result.q_tarc == pytest.approx(analyze(network(F, ANTENNA.s[:, :1, :1]), 1e9).q_tarc)


_PIECES = st.sampled_from(
    [b"", b"\n", b" ", b"!", b"#", b"[", b",", b";", b"-", b"e", b"9", b"0", b"e99", b"nan", b"\0", b"\xff"]
)


@settings(max_examples=300)
@given(
    st.sampled_from([*ORDINARY.values(), *REPAIRED.values()]),
    st.randoms(use_true_random=False),
    st.lists(_PIECES, min_size=1, max_size=4),
)
def test_a_mutated_file_gives_a_result_or_a_refusal(tmp_path_factory, content, rng, pieces):
    content = bytearray(content if isinstance(content, bytes) else content.encode())
    for piece in pieces:
        at = rng.randrange(rng.choice([150, len(content) + 1]))
        content[at : at + rng.choice([0, 0, 1, 1, 7, 160])] = piece
    path = tmp_path_factory.getbasetemp() / "mutated.s2p"
    path.write_bytes(content)
    try:
        outcome = analyze(path, rng.choice([1e9, None])).file
    except InputError as error:
        outcome = error.file
    assert outcome == str(path)
