"""A bad link is refused with its field and the reason; a good one is frozen and survives its file."""

import math

import pytest
from pydantic import ValidationError

from nlin_core import Link, LinkError
from nlin_core.link.edit import edited
from nlin_core.link.presets import PRESETS
from nlin_core.link.schema import channel_plan, span_chain
from tests.links import paper_link, reference_link


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spans.1.lenght_km": 80}, "span 1, lenght_km: unknown key; did you mean length_km?"),
        ({"length_km": -80}, "span 1, length_km: -80 is outside"),
        ({"length_km": math.nan}, "length_km: must be a finite number"),
        ({"length_km": 10**400}, "length_km: must be a finite number"),
        ({"length_km": "80"}, "length_km: must be a number, not '80'"),
        ({"length_km": True}, "length_km: must be a number"),
        ({"length_km": None}, "length_km: is missing"),
        ({"length_km": 5000}, "length_km: 5000 km at 0.2 dB/km loses 1000 dB"),
        ({"loss_db_km": None}, "loss_db_km: is missing (or give total_loss_db)"),
        ({"total_loss_db": 1, "input_loss_db": 2}, "total_loss_db: is less than"),
        ({"span_count": 2.5}, "count: must be a whole number"),
        ({"span_count": 1001}, "count: 1001 is outside 1 to 1000"),
        ({"spacing_ghz": 31.9}, "spacing_ghz: channels overlap"),
        ({"spacing_ghz": 35, "roll_off": 0.1}, "spacing_ghz: channels overlap"),
        ({"channels.2.offset_ghz": -70}, "channel 2, offset_ghz: overlaps channel 1 by 2 GHz"),
        ({"channel_under_test": 6}, "channel_under_test: is 6, of 5 channels"),
        ({"modulation": "BPSK"}, "modulation: 'BPSK' is outside the model"),
        ({"modulation": "ook"}, "is outside the model"),
        ({"modulation": "16qm"}, "did you mean 16qam?"),
        ({"modulation": 16}, "modulation: must be a format's name"),
        ({"modulation": {"k4": 0.9}}, "k4: 0.9 is outside"),
        ({"modulation": {"k4": 2, "k6": 3}}, "k6: no symbols have k6 below"),
        ({"modulation": {"k4": 1, "k6": 2}}, "k6: must be 1"),
        ({"modulation": {"shaped": "16qam", "entropy_bits": 5}}, "entropy_bits of 16-QAM is at most 4"),
        ({"modulation": {"points": [[1, 0], [-0.5, 0.866], [-0.5, -0.866]]}}, "⟨b³⟩ is 1"),
        ({"modulation": {"points": [[0, 0], [0, 0]]}}, "has no power"),
        ({"polarization": "both"}, "polarization: must be 'dual' or 'single'"),
        ({"back_propagation": "yes"}, "back_propagation: must be true or false"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(LinkError) as refusal:
        paper_link(**changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "a link is an object"),
        ({"version": 2, "fibres": []}, "version: this release reads version 1, not 2"),
        ({"spans": []}, "spans: must have 1 to 1000 entries"),
        ({"spans": [3], "channels": None}, "span 1: must be an object"),
        ({"spans": [dict(paper_link().spans[0]) | {"beta2_ps2_km": -21}]}, "not both"),
    ],
)
def test_a_bad_document_is_named(document, message):
    with pytest.raises(LinkError, match=message):
        Link.from_dict(document)


def test_a_link_is_frozen():
    with pytest.raises(ValidationError, match="frozen"):
        paper_link().spans[0].length_km = 1


@pytest.mark.parametrize("link", [*PRESETS.values(), reference_link("mixed-channels")])
def test_a_link_survives_its_file(link):
    assert Link.from_dict(link.to_dict()) == link


def test_the_defaults_are_the_documented_ones():
    link = Link(spans=[paper_link().spans[0]], channels=paper_link(channel_count=4).channels)
    assert (link.polarization, link.manakov_factor, link.back_propagation) == ("dual", True, False)
    assert (link.wavelength_nm, link.spans[0].noise_figure_db, channel_plan(link).under_test) == (1550, 5, 2)


def test_the_power_follows_offsets_connectors_and_splices():
    span = dict(paper_link(span_count=1, length_km=50, input_loss_db=1, output_loss_db=0.5).spans[0])
    spans = [
        span | {"power_offset_db": 2, "amplification": "none"},
        span,
        span | {"amplification": "distributed"},
    ]
    chain = span_chain(paper_link().replace(spans=spans))
    assert chain.fibre_input_db.tolist() == [1, -10.5, -1]
    assert chain.arrival_db.tolist() == [-9.5, -21, -1.5]


def test_the_launch_power_moves_unlike_channels_together():
    assert channel_plan(edited(reference_link("mixed-channels"), {"power_dbm": 0})).power_dbm.tolist() == [
        5,
        0,
        2,
    ]
