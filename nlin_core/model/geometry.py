"""What the integrals depend on: the link without its power, formats, polarization and common γ."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nlin_core.link.channels import ChannelGrid, ChannelPlan
from nlin_core.link.schema import Link, channel_plan, pre_dispersion_ps2, span_chain
from nlin_core.link.spans import SpanChain, effective_length_km
from nlin_core.units import Floats

# A list of up to this many channels keeps each one's integrals apart, so that any may change its format.
_MOST_CHANNELS_KEPT_APART = 12


@dataclass(frozen=True, eq=False)
class Fibres:
    """One entry a span. `strength` is γ times the power that enters it, over the largest such product."""

    length_km: Floats
    alpha_per_km: Floats
    beta2_ps2_km: Floats
    strength: Floats
    pre_dispersion_ps2: float

    def __len__(self) -> int:
        return self.length_km.size

    @cached_property
    def accumulated_ps2(self) -> Floats:
        """B at the start of each span, and at the end of the last."""
        return np.concatenate([[self.pre_dispersion_ps2], self.step_ps2]).cumsum()

    @cached_property
    def step_ps2(self) -> Floats:
        return self.beta2_ps2_km * self.length_km

    @cached_property
    def effective_length_km(self) -> Floats:
        return effective_length_km(self.length_km, self.alpha_per_km)

    @cached_property
    def runs(self) -> list[range]:
        """The stretches of identical spans."""
        table = np.array([self.length_km, self.alpha_per_km, self.beta2_ps2_km, self.strength])
        starts = [0, *(np.flatnonzero(np.diff(table).any(axis=0)) + 1).tolist()]
        return [range(start, stop) for start, stop in zip(starts, [*starts[1:], len(self)], strict=True)]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One entry a channel, by rising frequency. Frequency and power are relative to channel `zero`.

    The format-dependent integrals are kept once for each column of `format_basis`, with channel c's
    contribution weighted by row c. Any moments that are a combination of the columns need no new integral.
    """

    centre_thz: Floats
    rate_thz: Floats
    roll_off: Floats
    power: Floats
    format_basis: Floats
    zero: int

    def __len__(self) -> int:
        return self.centre_thz.size

    @cached_property
    def key(self) -> str:
        channels = (self.centre_thz, self.rate_thz, self.roll_off, self.power, self.format_basis.ravel())
        return _digest([len(self), self.zero], *channels)

    @cached_property
    def width_thz(self) -> Floats:
        return self.rate_thz * (1 + self.roll_off)

    @cached_property
    def low_thz(self) -> Floats:
        return self.centre_thz - self.width_thz / 2

    @cached_property
    def high_thz(self) -> Floats:
        return self.centre_thz + self.width_thz / 2

    @cached_property
    def density(self) -> Floats:
        """Power per THz at the top of each channel."""
        return self.power / self.rate_thz

    @cached_property
    def in_single_precision(self) -> "Spectrum":
        """For arithmetic that is twice as fast. A frequency 5 THz away is still good to 0.5 MHz."""
        frequencies = (self.centre_thz, self.rate_thz, self.roll_off)
        centre, rate, roll_off = (cast(Floats, values.astype(np.float32)) for values in frequencies)
        return replace(self, centre_thz=centre, rate_thz=rate, roll_off=roll_off)

    @cached_property
    def onto_basis(self) -> Floats:
        """Takes a value for each channel to the combination of `format_basis` that has those values."""
        if self.format_basis.shape[1] == 1:
            return self.format_basis.T / len(self)
        return np.asarray(np.linalg.pinv(self.format_basis), np.float64)

    @cached_property
    def is_square(self) -> bool:
        return not self.roll_off.any()


@dataclass(frozen=True, eq=False)
class Geometry:
    """`counts_sci` is false under back-propagation, where the channel's own term needs less accuracy."""

    fibres: Fibres
    spectrum: Spectrum
    counts_sci: bool

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Geometry) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> str:
        """Equal for equal geometries and different otherwise: a name for the cache."""
        fibres = self.fibres
        spans = (fibres.length_km, fibres.alpha_per_km, fibres.beta2_ps2_km, fibres.strength)
        return self.spectrum.key + _digest([self.counts_sci, fibres.pre_dispersion_ps2], *spans)


def _digest(*parts: ArrayLike) -> str:
    # Adding zero turns -0.0 into 0.0.
    return hashlib.sha256((np.concatenate(parts) + 0.0).tobytes()).hexdigest()[:32]


def geometry_of(link: Link) -> Geometry:
    chain, plan = span_chain(link), channel_plan(link)
    strength = _strength_per_w_km(chain)
    # A link with no nonlinearity at all is sampled as if it had some, and then weighted by zero.
    relative = _rounded(strength / strength.max()) if strength.any() else np.ones(len(chain))
    fibres = Fibres(
        chain.length_km, _rounded(chain.alpha_per_km), chain.beta2_ps2_km, relative, pre_dispersion_ps2(link)
    )
    return Geometry(fibres, _spectrum_of(link, plan), counts_sci=not link.back_propagation)


def common_gamma_per_w_km(link: Link) -> float:
    """The factor that `Fibres.strength` leaves out."""
    return float(_strength_per_w_km(span_chain(link)).max())


def moments_by_frequency(plan: ChannelPlan) -> tuple[Floats, Floats]:
    """Each channel's k4 and k6, in the order of a Spectrum."""
    k4, k6 = np.array([(known.k4, known.k6) for known in plan.formats])[_by_frequency(plan)].T
    return k4, k6


def _strength_per_w_km(chain: SpanChain) -> Floats:
    return chain.gamma_per_w_km * 10 ** (chain.fibre_input_db / 10)


def _by_frequency(plan: ChannelPlan) -> NDArray[np.intp]:
    return np.argsort(plan.offset_ghz)


def _spectrum_of(link: Link, plan: ChannelPlan) -> Spectrum:
    order = _by_frequency(plan)
    if not isinstance(link.channels, ChannelGrid) and len(plan) <= _MOST_CHANNELS_KEPT_APART:
        basis = np.eye(len(plan))
    else:
        patterns = [_rounded(moment - moment[0]) for moment in moments_by_frequency(plan)]
        basis = np.column_stack([np.ones(len(plan)), *(pattern for pattern in patterns if pattern.any())])
    return Spectrum(
        centre_thz=(plan.offset_ghz - plan.offset_ghz[plan.under_test])[order] / 1e3,
        rate_thz=plan.symbol_rate_gbd[order] / 1e3,
        roll_off=plan.roll_off[order],
        power=10 ** (np.round(plan.power_dbm - plan.power_dbm[plan.under_test], 7)[order] / 10),
        format_basis=basis,
        zero=int(np.flatnonzero(order == plan.under_test)[0]),
    )


def _rounded(values: Floats) -> Floats:
    """Drop the last bits, in which a ratio remembers the common factor that was divided out."""
    return values.astype(np.float32).astype(np.float64)
