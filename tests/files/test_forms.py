"""Every row of the table of forms does what it says."""

import re
from functools import cache

import pytest

from multiq_cli import InputError, analyze
from tests.support.antennas import DATA, F0, lines_and_shunts, rows_of

FORMS = DATA / "forms"
ROWS = rows_of(FORMS / "cases.tsv")


def rows(*kinds):
    return pytest.mark.parametrize("row", [pytest.param(row, id=row["file"]) for row in ROWS if row["expect"] in kinds])


def names_the_cause(message, cause):
    """Half of the cause's words, by their stems, are in the message."""
    stems = [word[:5] for word in re.findall(r"\w{2,}", cause.lower().replace("with its line", "line"))]
    return 2 * sum(stem in message.lower() for stem in stems) >= len(stems)


@cache
def reference(name):
    """An uneven feed, so that swapped ports show, and the result of a reference file for it."""
    ports = analyze(FORMS / name, F0).ports
    feed = [1 + 0.1j * port for port in range(ports)]
    return feed, analyze(FORMS / name, F0, feed)


@rows("same", "same-with-warning")
def test_it_gives_the_references_result(row):
    feed, expected = reference(row["reference"])
    result = analyze(FORMS / row["file"], F0, feed)
    assert (result.q_tarc, result.fbw_swept) == pytest.approx((expected.q_tarc, expected.fbw_swept), rel=1e-4)
    assert lines_and_shunts(result)[0] == pytest.approx(lines_and_shunts(expected)[0], rel=1e-4)
    added = " ".join(notice.message for notice in result.warnings if notice not in expected.warnings)
    assert names_the_cause(added, row["cause"]) if row["cause"] else not added


@rows("refuse")
def test_it_is_refused_with_its_cause(row):
    with pytest.raises(InputError, match=re.escape(row["file"])) as refusal:
        analyze(FORMS / row["file"], F0)
    assert names_the_cause(str(refusal.value).replace(row["file"], ""), row["cause"])
