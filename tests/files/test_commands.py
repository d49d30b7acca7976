import json
import subprocess
import sys
import warnings

import pytest
from typer.testing import CliRunner

from nlin_core import InputError, Link, load_link
from nlin_core.cli import app
from nlin_core.files.export import link_file_text
from tests.files.samples import BASE, EXAMPLES
from tests.links import ROOT


def nlin(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=ROOT)


@pytest.fixture
def base_file(tmp_path):
    (tmp_path / "base.json").write_text(link_file_text(BASE))
    return tmp_path / "base.json"


def test_convert_prints_only_the_link_on_standard_output(base_file):
    points = EXAMPLES / "constellation.csv"
    result = nlin("convert", EXAMPLES / "spans.csv", "--base", base_file, "--constellation", points)
    link = Link.from_dict(json.loads(result.stdout))
    assert (len(link.spans), link.polarization, len(link.channels.modulation.points)) == (5, "single", 16)
    assert "ignored: column H 'Remarks'" in result.stderr


def test_convert_warns_of_a_unit_slip_in_piped_text():
    result = nlin("convert", "-", stdin="km,gamma\n80,0.0013\n")
    assert "warning: span 1, gamma_per_w_km" in result.stderr


@pytest.mark.parametrize("name", ["spans.csv", "spans.xlsx"])
def test_an_exported_table_and_the_template_load(name, base_file, tmp_path):
    nlin("convert", base_file, "--output", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(b"PK") == name.endswith("xlsx")
    assert load_link(tmp_path / name, base=BASE) == BASE
    template = tmp_path / f"template-{name}"
    nlin("template", "-o", template)
    assert len(json.loads(nlin("convert", template).stdout)["spans"]) == 3


def test_the_template_does_not_replace_a_table_that_was_filled_in(tmp_path):
    table = tmp_path / "spans.csv"
    table.write_text("km\n81.5\n")
    with pytest.raises(InputError, match=r"--output: .* exists"):
        nlin("template", "-o", table)
    assert table.read_text() == "km\n81.5\n"


@pytest.mark.parametrize(
    "command",
    [
        "convert spans.csv --output",
        "convert base.json --constellation spans.csv --output",
        "convert base.json --equipment base.json --equipment spans.csv --output",
        "sweep spans.csv --vary power_dbm=0,1 --output",
        "simulate spans.csv --save-symbols",
    ],
)
def test_no_command_writes_over_a_file_that_it_reads(command, base_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = tmp_path / "spans.csv"
    table.write_text("km,Remarks\n80,only here\n")
    with pytest.raises(InputError, match=f"{command.split()[-1]}: .* is also an input"):
        nlin(*command.split(), table)
    assert table.read_text() == "km,Remarks\n80,only here\n"


def test_a_span_table_is_no_constellation(base_file):
    with pytest.raises(InputError, match=r"--constellation: spans\.csv is a span table"):
        nlin("convert", base_file, "--constellation", EXAMPLES / "spans.csv")


def test_an_option_that_does_not_apply_is_named(base_file):
    stderr = nlin("convert", base_file, "--source", "A", "--base", base_file, "--sheet", "x").stderr
    assert all(words in stderr for words in ("for GNPy networks", "--base is not used", "not a workbook"))


def test_gnpy_s_endpoints_and_gsnr_are_shown():
    data = f"{pytest.importorskip('gnpy').__path__[0]}/example-data"
    network, equipment = f"{data}/meshTopologyExampleV2.json", f"{data}/eqpt_config.json"
    source, destination, *_ = nlin("endpoints", network).stdout.splitlines()
    result = nlin(
        "convert", network, "--equipment", equipment, "--source", source, "--destination", destination
    )
    assert "in the symbol rate's bandwidth: GSNR" in result.stderr
    with pytest.warns(UserWarning, match="GNPy gives no format"):
        link = load_link(network, equipment=equipment, source=source, destination=destination)
    assert link.to_dict() == json.loads(result.stdout)


def test_a_missing_file_exits_with_2_and_no_traceback():
    result = python("-m", "nlin_core.cli", "convert", "nowhere.csv")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("error: nowhere.csv: ")


def test_load_link_warns_of_what_it_filled_in_and_is_silent_on_a_link_file(base_file):
    with pytest.warns(
        UserWarning, match=r"(?s)ignored: column H.*default: the file has no channels"
    ) as caught:
        load_link(EXAMPLES / "spans.csv")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert load_link(base_file) == BASE


def test_the_readers_libraries_load_only_when_needed():
    code = "import sys, nlin_core.cli; print({'gnpy', 'openpyxl'} & set(sys.modules))"
    assert python("-c", code).stdout.strip() == "set()"
