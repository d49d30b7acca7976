"""Typical links to start from."""

from typing import Any

from nlin_core.link.fibres import FIBRE_TYPES
from nlin_core.link.schema import Link


def _preset(
    name: str, spans: list[dict[str, Any]], grid: tuple[int, float, float, float, str], **keys: Any
) -> Link:
    channels = dict(
        zip(("count", "spacing_ghz", "symbol_rate_gbd", "power_dbm", "modulation"), grid, strict=True)
    )
    channels["roll_off"] = keys.pop("roll_off", 0)
    return Link(name=name, spans=spans, channels=channels, **({"ber_threshold": 0.02} | keys))


def _spans(fibre: str, length_km: float, count: int = 1, /, **keys: Any) -> dict[str, Any]:
    return {"length_km": length_km, "count": count, **FIBRE_TYPES[fibre].span_keys, **keys}


_CONNECTORS = {"input_loss_db": 0.5, "output_loss_db": 0.5}

PRESETS = {
    "paper": _preset(
        "The paper's link",
        [_spans("ssmf", 100, 5)],
        (5, 50, 32, -3.3, "qpsk"),
        polarization="single",
        back_propagation=True,
    ),
    "data-centre": _preset(
        "Data centre, 80 km",
        [_spans("ssmf", 80, loss_db_km=0.25, noise_figure_db=6, **_CONNECTORS)],
        (48, 75, 60, 1, "16qam"),
        roll_off=0.2,
        transceiver_snr_db=18,
        ber_threshold=0.0125,
    ),
    "metro": _preset(
        "Metro",
        [
            _spans("ssmf", length_km, loss_db_km=loss_db_km, noise_figure_db=5.5, **_CONNECTORS)
            for length_km, loss_db_km in (
                (42, 0.24),
                (68, 0.22),
                (25, 0.28),
                (81, 0.21),
                (57, 0.23),
                (74, 0.22),
            )
        ],
        (32, 75, 64, 1, "16qam"),
        roll_off=0.15,
        transceiver_snr_db=21,
    ),
    "long-haul": _preset("Full C-band long haul", [_spans("ssmf", 100, 20)], (97, 50, 32, 0, "16qam")),
    "submarine": _preset(
        "Submarine",
        [_spans("pscf", 60, 100, loss_db_km=0.155, gamma_per_w_km=0.6, noise_figure_db=4.5)],
        (21, 75, 69, 0, "16qam"),
        transceiver_snr_db=22,
    ),
    "dense": _preset(
        "Dense, low dispersion", [_spans("nzdsf", 80, 8, dispersion_ps_nm_km=2)], (21, 33, 32, -5, "qpsk")
    ),
}


def without_preset_name(link: Link) -> Link:
    """A preset that has been changed is no longer what its name says."""
    misnamed = any(link.name == preset.name and link != preset for preset in PRESETS.values())
    return link.replace(name="") if misnamed else link
