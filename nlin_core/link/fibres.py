"""Common fibre types, with typical values at 1550 nm."""

from dataclasses import dataclass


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
