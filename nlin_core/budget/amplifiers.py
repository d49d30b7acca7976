"""Amplifier noise along the link."""

from dataclasses import dataclass

import numpy as np

from nlin_core.link.schema import Link, channel_plan, polarization_count, span_chain
from nlin_core.link.spans import Span
from nlin_core.units import LIGHT_SPEED_NM_THZ, NEPER_PER_DB, OSNR_BANDWIDTH_GHZ, PLANCK_J_S, Floats, from_db

# Spontaneous emission of Raman gain at room temperature, over the quantum limit.
_PHONON_FACTOR = 1.13


@dataclass(frozen=True, eq=False)
class AmplifierNoise:
    """1/OSNR in 0.1 nm after every span. The line's part falls as the launch power rises; the nodes' does
    not. `to_signal_bandwidth` takes either to a noise-to-signal ratio in the symbol rate's bandwidth."""

    line: Floats
    nodes: Floats
    to_signal_bandwidth: float


def amplifier_noise(link: Link) -> AmplifierNoise:
    """hνBF/Pin for each lumped amplifier, and 2αL·hνB·K/P for each span of distributed gain."""
    chain, plan = span_chain(link), channel_plan(link)
    carrier_thz = LIGHT_SPEED_NM_THZ / link.wavelength_nm + plan.offset_ghz[plan.under_test] / 1e3
    photon_noise_w = PLANCK_J_S * carrier_thz * 1e12 * OSNR_BANDWIDTH_GHZ * 1e9
    noise_factor = np.array([_noise_factor(span) for span in link.spans])[chain.row]
    distributed = np.array([span.amplification == "distributed" for span in link.spans])[chain.row]
    power_w = plan.power_w[plan.under_test] * 10 ** (
        np.where(distributed, chain.fibre_input_db, chain.arrival_db) / 10
    )
    nodes = [
        0.0 if span.node_osnr_01nm_db is None else from_db(-span.node_osnr_01nm_db) for span in link.spans
    ]
    return AmplifierNoise(
        line=np.cumsum(photon_noise_w * noise_factor / power_w),
        nodes=np.cumsum(np.array(nodes)[chain.row]),
        to_signal_bandwidth=float(plan.symbol_rate_gbd[plan.under_test])
        / OSNR_BANDWIDTH_GHZ
        * polarization_count(link)
        / 2,
    )


def _noise_factor(span: Span) -> float:
    if span.amplification == "distributed":
        # The same gain makes up for the connectors.
        loss_db = max(span.fibre_loss_db, 0) + span.input_loss_db + span.output_loss_db
        return 2 * loss_db * NEPER_PER_DB * _PHONON_FACTOR
    return from_db(span.noise_figure_db) if span.amplification == "lumped" else 0.0
