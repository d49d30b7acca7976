"""Which integrals are kept, and the weights that turn them into noise."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from nlin_core.model.geometry import Spectrum
from nlin_core.model.terms import Term
from nlin_core.units import Floats

FAMILIES = ("sci", "xpm", "xci", "mci")

# A region is sampled on its own: its families, and the terms that they can have.
REGION_FAMILIES = (("sci",), ("xpm",), ("xci", "mci"))
REGION_TERMS = (tuple(Term), tuple(Term)[:2], tuple(Term)[:4])

_ONE_POLARIZATION = np.array([2, 4, 1, 1, 1])
_TWO_POLARIZATIONS = np.array([3, 5, 1, 1, 1]) / 4


@dataclass(frozen=True, eq=False)
class Columns:
    """One entry for each integral: its region, term, family and column of the format basis."""

    region: np.ndarray
    term: np.ndarray
    family: np.ndarray
    basis: np.ndarray

    def __len__(self) -> int:
        return self.region.size

    def of(self, region: int, term: Term) -> slice:
        return self._slices[region, term]

    @cached_property
    def _slices(self) -> dict[tuple[int, int], slice]:
        kinds = list(zip(self.region.tolist(), self.term.tolist(), strict=True))
        return {kind: slice(kinds.index(kind), kinds.index(kind) + kinds.count(kind)) for kind in kinds}

    def in_family(self, family: str) -> np.ndarray:
        return self.family == FAMILIES.index(family)

    def counted(self, counts_sci: bool) -> np.ndarray:
        return counts_sci | ~self.in_family("sci")


def columns_for(spectrum: Spectrum) -> Columns:
    return _columns(spectrum.format_basis.shape[1])


@cache
def _columns(basis_size: int) -> Columns:
    rows = [
        (region, term, FAMILIES.index(family), basis)
        for region, (families, terms) in enumerate(zip(REGION_FAMILIES, REGION_TERMS, strict=True))
        for term in terms
        for family in families
        for basis in range(1 if term == Term.SECOND_ORDER else basis_size)
    ]
    return Columns(*np.array(rows).T)


def noise_weights(spectrum: Spectrum, k4: Floats | float, k6: Floats | float, *, dual: bool) -> Floats:
    """Each column's weight in the noise, in units of γ²P³, for one format or one for each channel."""
    columns, basis = columns_for(spectrum), spectrum.format_basis
    fourth, sixth = (np.broadcast_to(cumulant, len(spectrum)) for cumulant in (k4 - 2, k6 - 9 * k4 + 12))
    fourth_in_basis, sixth_in_basis = spectrum.onto_basis @ fourth, spectrum.onto_basis @ sixth
    # Only channel 0 has a mean gain, so that term's weight is scaled by its moment alone.
    mean_gain = -fourth[spectrum.zero] * fourth_in_basis
    by_term = np.array([np.ones(basis.shape[1]), fourth_in_basis, fourth_in_basis, sixth_in_basis, mean_gain])
    factors = _TWO_POLARIZATIONS if dual else _ONE_POLARIZATION
    return factors[columns.term] * by_term[columns.term, columns.basis]


def chi_weights(spectrum: Spectrum) -> tuple[Floats, Floats]:
    """The weights of χ1 and χ2, in units of γ²: cross-phase noise is P³(χ1 + (k4 - 2)χ2)."""
    columns = columns_for(spectrum)
    cross_phase = noise_weights(spectrum, 3.0, 15.0, dual=False) * columns.in_family("xpm")
    return cross_phase * (columns.term == Term.SECOND_ORDER), cross_phase * (columns.term == Term.B_IS_C)
