"""Each number that a user can set, declared once for the file, the command, the page and the messages."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pydantic import BeforeValidator, Field

from nlin_core.errors import InputError, shortened

MAX_SPANS = 1000
MAX_CHANNELS = 1024


@dataclass(frozen=True)
class Parameter:
    """A number's name, unit, allowed range and meaning.

    `default` is what a file that leaves the key out gets, `slider` is (from, to, step) on the page, and
    `slips` lists the units that the number is often mistaken in, each with its size in this one.
    """

    key: str
    label: str
    unit: str
    minimum: float
    maximum: float
    help: str
    default: float | None = None
    whole: bool = False
    slider: tuple[float, float, float] | None = None
    slips: tuple[tuple[str, float], ...] = ()

    def check(self, value: object) -> float:
        """Return the value as a number, or raise an InputError that says why it cannot be one."""
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"must be a number, not {shortened(value)}")
        try:
            number = float(value) + 0.0  # -0.0 becomes 0.0, so that equal links look equal
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise InputError(f"must be a finite number, not {number}")
        if not self.minimum <= number <= self.maximum:
            most = f"{self.maximum:.0f}" if self.whole else self.with_unit(self.maximum)
            allowed = f"{self.minimum:g} to {most}"
            raise InputError(f"{number:g} is outside {allowed}{self._likely_unit(number)}")
        if self.whole and not number.is_integer():
            raise InputError(f"must be a whole number, not {number:g}")
        return int(number) if self.whole else number

    def checked(self, value: object) -> float:
        """As `check`, for a value outside a link: the message names the key."""
        try:
            return self.check(value)
        except InputError as error:
            raise InputError(f"{self.key}: {error}") from None

    def with_unit(self, number: float) -> str:
        return f"{number:g} {self.unit}".rstrip()

    @property
    def validator(self) -> BeforeValidator:
        return BeforeValidator(self.check)

    def field(self) -> Any:
        """The default, for a record's field."""
        return Field(default=self.check(self.default))

    def _likely_unit(self, number: float) -> str:
        for unit, size in self.slips:
            if number and self.minimum <= number * size <= self.maximum:
                return f"; it looks like {unit}, which would be {self.with_unit(number * size)}"
        return ""


def rows_between(least: int, most: int) -> BeforeValidator:
    """Count a list's rows before any is validated, so that a huge one is refused at once."""

    def check(rows: Any) -> Any:
        if isinstance(rows, list | tuple) and not least <= len(rows) <= most:
            raise InputError(f"must have {least} to {most} entries, not {len(rows)}")
        return rows

    return BeforeValidator(check)


LENGTH_KM = Parameter(
    "length_km", "Span length", "km", 0.001, 20_000, "Fibre between one amplifier and the next.",
    slider=(1, 200, 1), slips=(("metres", 1e-3),),
)  # fmt: skip
SPAN_COUNT = Parameter(
    "count", "Span count", "", 1, MAX_SPANS, "How many such spans follow one another.",
    default=1, whole=True, slider=(1, 50, 1),
)  # fmt: skip
LOSS_DB_KM = Parameter(
    "loss_db_km", "Loss", "dB/km", 0, 10, "The fibre's attenuation.", slips=(("dB per 1000 km", 1e-3),)
)
TOTAL_LOSS_DB = Parameter(
    "total_loss_db", "Total loss", "dB", 0, 4000,
    "The span's measured loss, connectors included; in place of the loss per km.",
)  # fmt: skip
DISPERSION_PS_NM_KM = Parameter(
    "dispersion_ps_nm_km", "Dispersion", "ps/(nm km)", -500, 500,
    "D: how fast pulses spread and channels walk past each other.",
    slips=(("fs/(nm km)", 1e-3), ("ps/m²", 1e-6)),
)  # fmt: skip
BETA2_PS2_KM = Parameter(
    "beta2_ps2_km", "β2", "ps²/km", -640, 640, "Dispersion as β2 = −Dλ²/(2πc); in place of D.",
    slips=(("fs²/m", 1e-3),),
)  # fmt: skip
GAMMA_PER_W_KM = Parameter(
    "gamma_per_w_km", "Nonlinearity γ", "1/(W km)", 0, 100,
    "Kerr phase shift per watt and kilometre, as on the datasheet.", slips=(("1/(kW km)", 1e-3),),
)  # fmt: skip
NOISE_FIGURE_DB = Parameter(
    "noise_figure_db", "Noise figure", "dB", -10, 40, "Of the amplifier that ends the span.", default=5
)
POWER_OFFSET_DB = Parameter(
    "power_offset_db", "Power offset", "dB", -60, 30, "This span's launch power over the nominal.", default=0
)
INPUT_LOSS_DB = Parameter(
    "input_loss_db", "Input loss", "dB", 0, 60, "Connectors and pads before the fibre.", default=0
)
OUTPUT_LOSS_DB = Parameter(
    "output_loss_db", "Output loss", "dB", 0, 60, "Connectors and pads after the fibre.", default=0
)
NODE_OSNR_01NM_DB = Parameter(
    "node_osnr_01nm_db", "Node OSNR", "dB in 0.1 nm", 0, 200,
    "Noise of a ROADM or booster at this span, which does not follow the launch power.",
)  # fmt: skip

CHANNEL_COUNT = Parameter("count", "Channel count", "", 1, MAX_CHANNELS, "Channels on the grid.", whole=True)
SPACING_GHZ = Parameter(
    "spacing_ghz", "Spacing", "GHz", 0.1, 10_000, "From one channel's centre to the next.",
    slips=(("MHz", 1e-3), ("Hz", 1e-9), ("THz", 1e3)),
)  # fmt: skip
OFFSET_GHZ = Parameter(
    "offset_ghz", "Offset", "GHz", -50_000, 50_000, "The channel's centre, from the link's wavelength.",
    slips=(("MHz", 1e-3), ("Hz", 1e-9)),
)  # fmt: skip
SYMBOL_RATE_GBD = Parameter(
    "symbol_rate_gbd", "Symbol rate", "GBd", 0.1, 1000, "Symbols per second in each polarization.",
    slips=(("MBd", 1e-3), ("baud", 1e-9), ("TBd", 1e3)),
)  # fmt: skip
POWER_DBM = Parameter(
    "power_dbm", "Launch power", "dBm", -60, 30, "Per channel, summed over its polarizations.",
    slider=(-12, 8, 0.1),
)  # fmt: skip
ROLL_OFF = Parameter(
    "roll_off", "Roll-off", "", 0, 1, "Of the root-raised-cosine spectrum; 0 is square.",
    default=0, slips=(("per cent", 0.01),),
)  # fmt: skip
KURTOSIS = Parameter(
    "k4", "Kurtosis", "", 1, 10, "⟨|b|⁴⟩/⟨|b|²⟩² of the symbols: 1 for QPSK, 2 for Gaussian.",
    slider=(1, 2.2, 0.01),
)  # fmt: skip
SIXTH_MOMENT = Parameter("k6", "Sixth moment", "", 1, 1000, "⟨|b|⁶⟩/⟨|b|²⟩³ of the symbols.")
ENTROPY_BITS = Parameter(
    "entropy_bits", "Entropy", "bit", 2, 8, "Per symbol and polarization, after Maxwell-Boltzmann shaping."
)

CHANNEL_UNDER_TEST = Parameter(
    "channel_under_test", "Channel under test", "", 1, MAX_CHANNELS,
    "The channel whose noise is reported, counted from 1.", whole=True,
)  # fmt: skip
PRE_DISPERSION_PS_NM = Parameter(
    "pre_dispersion_ps_nm", "Pre-dispersion", "ps/nm", -1_000_000, 1_000_000,
    "Added before the first span. Positive acts as more standard fibre, negative pre-compensates.",
    default=0, slider=(-10_000, 20_000, 100),
)  # fmt: skip
WAVELENGTH_NM = Parameter(
    "wavelength_nm", "Wavelength", "nm", 800, 2200, "The centre from which channel offsets count.",
    default=1550, slips=(("µm", 1e3), ("metres", 1e9)),
)  # fmt: skip
TRANSCEIVER_SNR_DB = Parameter(
    "transceiver_snr_db", "Transceiver SNR", "dB", 0, 100,
    "Back-to-back SNR, in the symbol rate's bandwidth.",
)  # fmt: skip
REQUIRED_SNR_DB = Parameter(
    "required_snr_db", "Required SNR", "dB", -10, 60,
    "What the receiver needs, in the symbol rate's bandwidth; in place of a BER threshold.",
)  # fmt: skip
BER_THRESHOLD = Parameter(
    "ber_threshold", "BER threshold", "", 1e-15, 0.2, "The highest pre-FEC bit error ratio that decodes.",
    slips=(("per cent", 0.01),),
)  # fmt: skip

DEFAULT_TOLERANCE_DB = 0.02
TOLERANCE_DB = Parameter(
    "tolerance_db", "Accuracy", "dB", 0.0001, 3, "The standard error asked of the total NLIN.",
    default=DEFAULT_TOLERANCE_DB,
)  # fmt: skip
SEED = Parameter("seed", "Seed", "", 0, 2**53, "Chooses the random points.", default=0, whole=True)
