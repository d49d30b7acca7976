"""Common fibre types, with typical values at 1550 nm."""

import math
import re
from dataclasses import dataclass

from nlin_core.errors import InputError, shortened

SILICA_N2_M2_W = 2.6e-20


@dataclass(frozen=True)
class FibreType:
    label: str
    loss_db_km: float
    dispersion_ps_nm_km: float
    gamma_per_w_km: float

    @property
    def span_keys(self) -> dict[str, float]:
        return {
            "loss_db_km": self.loss_db_km,
            "dispersion_ps_nm_km": self.dispersion_ps_nm_km,
            "gamma_per_w_km": self.gamma_per_w_km,
        }


FIBRE_TYPES = {
    "ssmf": FibreType("Standard (G.652)", 0.2, 17, 1.3),
    "pscf": FibreType("Large-area pure silica (G.654)", 0.16, 20.5, 0.8),
    "nzdsf": FibreType("Non-zero dispersion-shifted (G.655)", 0.22, 4.4, 1.5),
    "dsf": FibreType("Dispersion-shifted (G.653)", 0.22, 0, 2.0),
    "dcf": FibreType("Dispersion-compensating", 0.5, -100, 5.0),
}

# Standards and trade names, in lower case and without punctuation.
_OTHER_NAMES = {
    "ssmf": r"s?smf(28(e|ultra)?)?|ndsf|g652[a-d]?|standard(smf|singlemode)?",
    "pscf": r"psc?f|g654[a-e]?",
    "nzdsf": r"nzds?f|g655[a-e]?|e?leaf|truewavers|twrs",
    "dsf": r"dsf|g653[ab]?",
    "dcf": r"dcf",
}


def fibre_type_named(name: str) -> FibreType:
    """The type that a name, a standard or both stand for.

    >>> fibre_type_named("ITU-T G.652.D").label, fibre_type_named("NZ-DSF (G.655)").label
    ('Standard (G.652)', 'Non-zero dispersion-shifted (G.655)')
    """
    plain = _squeezed(name[:100])
    for key, fibre in FIBRE_TYPES.items():
        labels = "|".join(map(_squeezed, (fibre.label, fibre.label.partition("(")[0])))
        if re.fullmatch(f"({_OTHER_NAMES[key]}|{labels}){{1,2}}", plain):
            return fibre
    known = ", ".join(key.upper() for key in FIBRE_TYPES)
    raise InputError(
        f"the fibre type {shortened(name)} is unknown; use one of {known}, or give its loss, dispersion and γ"
    )


def gamma_from_area(area_um2: float, wavelength_nm: float) -> float:
    """γ = 2π n2/(λ Aeff) of a silica fibre, in 1/(W km).

    >>> round(gamma_from_area(80, 1550), 3)
    1.317
    """
    return 2 * math.pi * SILICA_N2_M2_W / (wavelength_nm * 1e-9 * area_um2 * 1e-12) * 1e3


def _squeezed(name: str) -> str:
    return re.sub(r"itu-?t?|fib(re|er)|[\W_]", "", name.casefold())
