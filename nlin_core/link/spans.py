"""Spans as a file gives them, and the chain of fibres that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from nlin_core.link import parameters as p
from nlin_core.link.record import Name, Record, refusal
from nlin_core.units import NEPER_PER_DB, Floats, beta2_from_dispersion

MAX_UNAMPLIFIED_LOSS_DB = 300


class Span(Record):
    """`count` equal spans. With `amplification` "none", the next fibre is spliced on."""

    length_km: Annotated[float, p.LENGTH_KM.validator]
    count: Annotated[int, p.SPAN_COUNT.validator] = p.SPAN_COUNT.field()
    loss_db_km: Annotated[float, p.LOSS_DB_KM.validator] | None = None
    total_loss_db: Annotated[float, p.TOTAL_LOSS_DB.validator] | None = None
    dispersion_ps_nm_km: Annotated[float, p.DISPERSION_PS_NM_KM.validator] | None = None
    beta2_ps2_km: Annotated[float, p.BETA2_PS2_KM.validator] | None = None
    gamma_per_w_km: Annotated[float, p.GAMMA_PER_W_KM.validator]
    amplification: Literal["lumped", "distributed", "none"] = "lumped"
    noise_figure_db: Annotated[float, p.NOISE_FIGURE_DB.validator] = p.NOISE_FIGURE_DB.field()
    power_offset_db: Annotated[float, p.POWER_OFFSET_DB.validator] = p.POWER_OFFSET_DB.field()
    input_loss_db: Annotated[float, p.INPUT_LOSS_DB.validator] = p.INPUT_LOSS_DB.field()
    output_loss_db: Annotated[float, p.OUTPUT_LOSS_DB.validator] = p.OUTPUT_LOSS_DB.field()
    node_osnr_01nm_db: Annotated[float, p.NODE_OSNR_01NM_DB.validator] | None = None
    name: Name = ""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for usual, other in ALTERNATIVE_SPAN_KEYS:
            given = [getattr(self, key) is not None for key in (usual, other)]
            if all(given):
                raise refusal(other, f"give {usual} or {other}, not both")
            if not any(given):
                raise refusal(usual, f"is missing (or give {other})")
        loss_db_km = self.fibre_loss_db / self.length_km
        if loss_db_km < -1e-9:
            raise refusal("total_loss_db", "is less than the input and output losses that it includes")
        if loss_db_km > p.LOSS_DB_KM.maximum + 1e-9:
            raise refusal("total_loss_db", f"means {loss_db_km:.3g} dB/km over {self.length_km:g} km")
        if self.amplification != "distributed" and self.fibre_loss_db > MAX_UNAMPLIFIED_LOSS_DB:
            raise refusal(
                "length_km",
                f"{self.length_km:g} km at {loss_db_km:g} dB/km loses {self.fibre_loss_db:.0f} dB before an "
                "amplifier; is the length in metres, or the loss a total?",
            )
        return self

    @property
    def fibre_loss_db(self) -> float:
        """The loss of the glass alone."""
        if self.total_loss_db is not None:
            return self.total_loss_db - self.input_loss_db - self.output_loss_db
        return (self.loss_db_km or 0.0) * self.length_km

    def beta2_at(self, wavelength_nm: float) -> float:
        """β2 in ps²/km, however the dispersion was given."""
        if self.beta2_ps2_km is not None:
            return self.beta2_ps2_km
        return beta2_from_dispersion(self.dispersion_ps_nm_km or 0.0, wavelength_nm)

    def dispersion_at(self, wavelength_nm: float) -> float:
        """D in ps/(nm km), however the dispersion was given."""
        if self.dispersion_ps_nm_km is not None:
            return self.dispersion_ps_nm_km
        return self.beta2_at(wavelength_nm) / beta2_from_dispersion(1, wavelength_nm)


ALTERNATIVE_SPAN_KEYS = (("loss_db_km", "total_loss_db"), ("dispersion_ps_nm_km", "beta2_ps2_km"))


@dataclass(frozen=True, eq=False)
class SpanChain:
    """One entry for every span, in order. Powers are in dB over the nominal launch power.

    `alpha_per_km` is the net decay of power, so zero under distributed gain. The power is `launch_db`
    before the input connector, `fibre_input_db` after it, and `arrival_db` after the output connector.
    `row` is the span's index in the link's `spans`.
    """

    row: NDArray[np.intp]
    length_km: Floats
    alpha_per_km: Floats
    beta2_ps2_km: Floats
    gamma_per_w_km: Floats
    launch_db: Floats
    fibre_input_db: Floats
    arrival_db: Floats

    def __len__(self) -> int:
        return self.row.size

    @property
    def distance_km(self) -> Floats:
        """Where each span ends."""
        return np.cumsum(self.length_km)

    @property
    def effective_length_km(self) -> Floats:
        return effective_length_km(self.length_km, self.alpha_per_km)


def effective_length_km(length_km: Floats, alpha_per_km: Floats) -> Floats:
    """(1 - exp(-αL))/α, which is L without loss."""
    decay = np.maximum(alpha_per_km * length_km, 1e-12)
    return length_km * -np.expm1(-decay) / decay


def chain_of(spans: Sequence[Span], wavelength_nm: float) -> SpanChain:
    """Unroll the counts and follow the power along the link."""
    entries = []
    spliced_db: float | None = None
    for row, span in enumerate(spans):
        decay_db = 0.0 if span.amplification == "distributed" else max(span.fibre_loss_db, 0.0)
        alpha_per_km = decay_db * NEPER_PER_DB / span.length_km
        fibre = (span.length_km, alpha_per_km, span.beta2_at(wavelength_nm), span.gamma_per_w_km)
        for _ in range(span.count):
            launch_db = span.power_offset_db if spliced_db is None else spliced_db
            input_db = launch_db - span.input_loss_db
            arrival_db = input_db - decay_db - span.output_loss_db
            entries.append((row, *fibre, launch_db, input_db, arrival_db))
            spliced_db = arrival_db if span.amplification == "none" else None
    rows, *columns = np.array(entries).T
    return SpanChain(rows.astype(np.intp), *columns)
