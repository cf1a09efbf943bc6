"""No format claims the sample of another."""

from pathlib import Path

import pytest

from multiq_cli.files.datasets import citi, mdif, nec, qucs
from multiq_cli.files.patterns import npz
from multiq_cli.files.patterns.formats import TEXT_FORMATS
from multiq_cli.files.patterns.reading import read_patterns
from multiq_cli.files.tables.exports.programs import PROGRAMS
from tests.support import exports
from tests.support import far_fields as far
from tests.support.antennas import PAIR, SWEEP, series_rlc
from tests.support.cli import multiq
from tests.support.far_fields import PHI, THETA
from tests.support.patterns import ffd, ffe, ffs

F = SWEEP[:5]
Z = series_rlc(12, 38).z[:5, 0, 0]
FIELD = far.dipole()
RECOGNIZERS = [each.recognizes for each in (*TEXT_FORMATS, *PROGRAMS, npz, citi, mdif, nec, qucs)]
NEC = "datasets.nec patterns.nec"
FEKO_OUTPUT = " ****\n\n      DATA OF THE VOLTAGE SOURCE NO. 1\n\n Impedance in Ohm  7.3E+01  4.2E+01  8.4E+01  29.91\n"

# Each sample, with the modules that may claim it. An ordinary table has none.
SAMPLES = [
    (ffd(THETA, PHI, FIELD), "patterns.ffd"),
    (ffe(THETA, PHI, FIELD), "patterns.ffe"),
    (ffs(THETA, PHI, FIELD), "patterns.ffs"),
    (far.npz(FIELD), "patterns.npz"),
    (far.grasp(FIELD), "patterns.grasp"),
    (far.chamber(FIELD, grid=(THETA, PHI)), "patterns.chamber"),
    (far.cst_table(FIELD), "patterns.cst_table"),
    (far.hfss_table(FIELD), "patterns.hfss_table"),
    (far.hfss_table(FIELD.round(2) * (THETA > 0)[:, None, None] + 0j).replace("-0,", "0,"), "patterns.hfss_table"),
    (far.hfss_traces(FIELD), "patterns.hfss_table"),
    (far.nec_head() + far.nec_pattern(FIELD), NEC),
    (exports.nec(F, Z), NEC),
    (exports.cst(F, Z), "exports.cst"),
    (exports.cst_curve(F, {"Z1,1 [Real Part]": Z.real}), "exports.cst"),
    (exports.old_cst(F, Z), "exports.cst"),
    (exports.cst_exchange(F, Z), "exports.cst_exchange"),
    (exports.siglent(F, Z), "exports.siglent"),
    (exports.hfss_text(F, Z), "exports.hfss"),
    (exports.fieldfox(F, Z), "exports.fieldfox"),
    (exports.pna_channel(1, F, Z) + exports.pna_channel(2, F, Z), "exports.pna"),
    (exports.qucs_table(F, Z), "exports.qucs"),
    ("1\nFrequency\tEfficiency . dB\n" + exports.rows(F, -3, mark="\t"), "exports.chamber"),
    (exports.qucs_dataset(F, Z), "datasets.qucs"),
    (exports.citi(F, Z), "datasets.citi"),
    (exports.mdif(F, Z), "datasets.mdif"),
    (exports.hfss(F, Z), ""),
    (exports.librevna(F, Z), ""),
    (exports.xnec2c(F, Z), ""),
    (Path(PAIR).read_text(), ""),
]


@pytest.mark.parametrize(("sample", "owners"), SAMPLES, ids=[owners or "table" for _, owners in SAMPLES])
def test_only_its_own_format_claims_a_sample(sample, owners):
    content = sample if isinstance(sample, bytes) else sample.encode()
    modules = [recognizes.__module__ for recognizes in RECOGNIZERS if recognizes(content)]
    assert {".".join(module.split(".")[-2:]) for module in modules} == set(owners.split())


def test_a_first_row_of_seven_whole_numbers_is_no_cut(here):
    titles, _, second, *others = far.hfss_table(FIELD).splitlines(keepends=True)
    (here / "a.csv").write_text("".join([titles, "1,0,0,0,0,0,0\n", second, *others]))
    assert read_patterns(["a.csv"])


@pytest.mark.parametrize("arguments", [["a.out"], [PAIR, "--patterns", "a.out"], [PAIR, "--rad-eff", "a.out"]])
def test_fekos_output_is_named_with_what_to_export(here, arguments):
    (here / "a.out").write_text(FEKO_OUTPUT)
    error = " ".join(multiq("analyze", *arguments, "--f0", "1GHz", code=3).stderr.split())
    assert "FEKO's printed output" in error
    assert ".ffe" in error
