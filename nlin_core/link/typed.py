"""Numbers as people type them."""

import re
import unicodedata

from nlin_core.errors import InputError, shortened

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-"))
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED_BY_SPACES = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
_COMMA_COULD_GROUP = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LONGEST = 64


def parse_number(text: str, largest: float = float("inf")) -> float:
    """Read a number with a decimal point or comma, any minus sign, and spaces between thousands.

    "8,500" is eight and a half to some and 8500 to others. It is refused, unless the second reading is
    beyond `largest`, the largest magnitude that the field allows.

    >>> parse_number(" −3,5 "), parse_number("8 500"), parse_number("1,325", largest=10)
    (-3.5, 8500.0, 1.325)
    """
    if len(text) > _LONGEST:
        raise InputError(f"{shortened(text)} is not a number")
    # NFKC would turn "10²" into 102.
    plain = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    plain = "".join(c for c in plain if unicodedata.category(c) != "Cf").translate(_DASHES).strip()
    plain = re.sub(r"^([+-])\s+", r"\1", plain)
    if not plain:
        raise InputError("enter a number")
    if _GROUPED_BY_SPACES.fullmatch(plain):
        plain = re.sub(r"[ '’]", "", plain)
    elif _COMMA_COULD_GROUP.fullmatch(plain) and abs(float(plain.replace(",", ""))) <= largest:
        readings = f"{plain.replace(',', '')} or {plain.replace(',', '.')}"
        raise InputError(f"{plain} could mean {readings}; write one of those")
    plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        raise InputError(f"{shortened(text)} is not a number")
    return float(plain)
