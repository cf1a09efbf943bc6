"""Finding the design variables in headers, tables and names."""

from pathlib import Path

import pytest

from multiq_cli import InputError, SettingError
from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.files.variables.finding import Stated, find_variables, read_guide
from multiq_cli.files.variables.headers import header_variables
from tests.support.systems import with_slashes


def of_names(names, guide=None):
    paths = [f"study/{name}.s1p" for name in names]
    return find_variables([Stated(path, None, {}) for path in paths], guide and read_guide(guide, paths))


def of_values(*texts):
    return find_variables([Stated(f"run{n}.s1p", None, {"L": text, "run": str(n)}) for n, text in enumerate(texts)])


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("! CST\n! Parameters = {L=28; W=37}\n# GHz", {"L": "28", "W": "37"}),
        ("! Variables:\n!   $e = 4.4\n!   L = 17.5mm\n!\n! Port[1] = P1\n", {"$e": "4.4", "L": "17.5mm"}),
        ("!< PARAMS\n!< gap = 600.0\n!< END PARAMS\n! R = 50\n", {"gap": "600.0"}),
        ("! Port[1] = P1\n! points = 201\n", {}),
    ],
)
def test_the_headers_of_solvers(head, expected):
    assert header_variables(head) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("arr_d17p5mm arr_d17mm", [{"d": 17.5}, {"d": 17}]),
        ("stage3_r5.0mm_d10.5mm stage4_r6.0mm_d10.5mm", [{"r": 5}, {"r": 6}]),
        ("L=28 L=-3", [{"L": 28}, {"L": -3}]),
        ("L28W3 L29W4", [{"L": 28, "W": 3}, {"L": 29, "W": 4}]),
        ("gap-2mm gap-3mm", [{"gap": 2}, {"gap": 3}]),
        ("L28/ant L30/ant", [{"L": 28}, {"L": 30}]),
        ("state=open state=short", [{"state": "open"}, {"state": "short"}]),
    ],
)
def test_names_that_say_what_they_hold(names, expected):
    found = of_names(names.split())
    assert (found.values, found.is_unclear) == (expected, False)


@pytest.mark.parametrize(
    "names",
    [
        "unit1 unit2 unit10",
        "patch_1 patch_2",
        "s1 s2 s3",
        "d001 d002 d004",
        "ant1043 ant2210 ant5531",
        "S1043 S1044 S1051",
        "ant_20240105T123000 ant_20240105T123120",
        "2024-01-05T12.30 2024-01-05T12.45",
        "fw1.2_a fw1.3_a",
        "top-0.3-pF top-0.5-pF",
        "d0_5 d1_5 d2_5",
        "x-5mm x5mm x0mm",
    ],
)
def test_counts_and_ambiguous_names_give_no_variable(names):
    assert not of_names(names.split()).units


def test_names_that_differ_in_a_word_too_are_unclear():
    assert of_names(["ifa_L28", "pifa_L30"]).is_unclear


def test_a_pattern_takes_numbers_and_words():
    found = of_names(["top-0.3-pF_DaqLarge", "top-12-pF_f_f_a_0", "other"], "top-{C}-pF_{kind}")
    assert found.values == [{"C": 0.3, "kind": "DaqLarge"}, {"C": 12, "kind": "f_f_a_0"}, {}]
    assert "study/other.s1p" in with_slashes(found.notes[-1])


@pytest.mark.parametrize(
    ("guide", "cause"), [("x{C}", "fits no file"), ("{a}{b}", "where one value ends"), ("no.csv", "is no file")]
)
def test_a_bad_guide_is_refused(guide, cause):
    with pytest.raises(SettingError, match=cause):
        of_names(["a1", "a2"], guide)


def test_units_are_converted_or_the_values_stay_texts():
    found = of_values("0.0300000000000002mm", "2mm", "100mil")
    assert (found.values, found.units) == ([{"L": 0.03}, {"L": 2}, {"L": 2.54}], {"L": "mm"})
    assert of_values("2mm", "2000um").values == [{}, {}]
    mixed = of_values("2mm", "3")
    assert mixed.values == [{"L": "2mm"}, {"L": "3"}]
    assert "do not convert" in mixed.notes[-1]


@pytest.mark.parametrize("mark", ",;\t")
def test_the_navigator_beside_the_files_is_found(here, mark):
    Path("study").mkdir()
    table = '" 3D Run ID","L","h"\n"10","28.5","3"\n"2","30","3"\n"0",""\n'
    Path("study/navigator.csv").write_text(table.replace(",", mark))
    assert of_names(["ant_2", "ant_10"]).values == [{"L": 30}, {"L": 28.5}]


def test_a_table_of_files(here):
    Path("t.csv").write_text("L [mm];file;tuner\n2,5;a.s1p;Tuner A\n3;b;Tuner B\n")
    found = of_names("ab", "t.csv")
    assert found.values == [{"L": 2.5, "tuner": "Tuner A"}, {"L": 3, "tuner": "Tuner B"}]
    assert found.units["L"] == "mm"
    Path("t.csv").write_text("L,W\n1,2\n2,3\n")
    with pytest.raises(InputError, match="names the files or the runs"):
        of_names("ab", "t.csv")


def test_decimal_numbers_sort_by_their_value(here):
    names = [f"d{value}.s1p" for value in ("0.1", "0.125", "0.15", "2", "2p25", "2p5", "10")]
    for name in names:
        Path(name).touch()
    assert [source.name for source in find_files([Source("*.s1p")], [])] == names


@pytest.mark.parametrize("caption", ["", "sep=;\n", "Sweep of the patch, 2 designs\n\n"])
def test_captions_above_a_table_of_variables_are_skipped(caption, tmp_path):
    table = tmp_path / "variables.csv"
    table.write_text(f"{caption}file;L [MM]\na.s1p;1,5\nb.s1p;2\n")
    assert of_names(["a", "b"], str(table)).values == [{"L": 1.5}, {"L": 2}]


def test_a_row_with_a_value_like_run_is_not_taken_for_the_titles(tmp_path):
    table = tmp_path / "variables.csv"
    table.write_text("antenna,state\na.s1p,run\nb.s1p,idle\n")
    assert of_names(["a", "b"], str(table)).values == [{"state": "run"}, {"state": "idle"}]
