import pytest

from nlin_core.files.export import link_file_text
from nlin_core.link.edit import edited
from nlin_core.link.schema import channel_plan
from tests.files.samples import BASE, EXAMPLES, imported, joined, refusal_of, workbook
from tests.links import reference_link

QAM16 = [(i, q) for i in (-3, -1, 1, 3) for q in (-3, -1, 1, 3)]
# A point at the origin, sent a fifth of the time, makes k4 = 1/0.8 and k6 = 1/0.8².
WITH_ORIGIN = [(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]


def moments(data):
    found = channel_plan(imported(data).link).formats[0]
    return pytest.approx((found.k4, found.k6))


@pytest.mark.parametrize(
    "data",
    [
        joined([("I", "Q"), *QAM16]),
        joined([("Index", "Imag", "Real"), *((n, q, i) for n, (i, q) in enumerate(QAM16))], "\t"),
        joined([("In-phase", "Quadrature"), *((i * 0.447, q * 0.447) for i, q in QAM16)], ";").replace(
            ".", ","
        ),
        joined(QAM16),
        "# i q\n" + joined([(f"{i:.6e}", f"{q:.6e}") for i, q in QAM16], " "),
        joined([(i, q, 0.0625) for i, q in QAM16]),
        workbook(Points=[["16-QAM"], ["I", "Q"], *QAM16]),
    ],
    ids=["plain", "indexed", "decimal commas", "bare", "savetxt", "bare with probabilities", "workbook"],
)
def test_16qam_has_its_moments_however_it_is_written(data):
    assert moments(data) == (1.32, 1.96)


@pytest.mark.parametrize(
    ("header", "origin", "other"),
    [("Probability", 0.6, 0.1), ("P (%)", 60, 10), ("p", "60 %", "10%"), ("Weight", 6, 1)],
)
def test_probabilities_weight_the_moments(header, origin, other):
    rows = [(i, q, other if i else origin) for i, q in WITH_ORIGIN]
    assert moments(joined([("I", "Q", header), *rows])) == (1 / 0.4, 1 / 0.4**2)


def test_points_are_equally_likely_unless_told_and_that_is_said():
    text = joined([("I", "Q", "Share"), *((i, q, 0.1 if i else 0.6) for i, q in WITH_ORIGIN)])
    assert moments(text) == (1 / 0.8, 1 / 0.8**2)
    report = imported(text).report
    assert report.defaults == ["the points are equally likely"]
    assert "column C 'Share' adds up to 1, but is not read" in report.warnings[0]


@pytest.mark.parametrize("base", [BASE, reference_link("mixed-channels")])
def test_the_example_replaces_only_the_modulation(base):
    result = imported((EXAMPLES / "constellation.csv").read_bytes(), base=base)
    assert result.kind == "constellation"
    assert edited(result.link, {"modulation": "qpsk"}) == edited(base, {"modulation": "qpsk"})
    k4 = (0.4 + 0.6 * 2.6**4) / (0.4 + 0.6 * 2.6**2) ** 2
    assert {round(found.k4, 3) for found in channel_plan(result.link).formats} == {round(k4, 3)}
    assert imported(link_file_text(result.link)).link == result.link


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("I,Q\n1,0\n-1,0", "⟨b²⟩ is 1"),
        (joined([("I", "Q"), *((i + 1, q) for i, q in QAM16)]), "the mean ⟨b⟩"),
        ("I,Q\n1,0\n-0.5,0.866\n-0.5,-0.866", "⟨b³⟩ is 1"),
        ("I,Q\n0,0\n0,0", "no power"),
        ("I,Q\n1,1", "fewer than two points"),
        ("I,Q\n1,1\n-1,x", "row 3, column B 'Q': 'x' is not a number"),
        ("I,Q\n1,1\n-1,1e999", "row 3, column B 'Q': inf is too large"),
        ("I,Q,P\n1,1,1.5\n-1,1,-0.5", "row 3, column C 'P': -0.5 is negative"),
        (joined([("I", "Q", "P"), *((i, q, 1) for i, q in QAM16)]), "add up to 16, not 1"),
        ("I,Q,Real\n1,1,1\n-1,1,1", "both give I"),
        ("80,0.2\n70,0.2", "a span table needs a column"),
    ],
)
def test_a_constellation_outside_the_model_is_refused_with_the_reason(text, message):
    assert message in refusal_of(text)
