"""Recognizing a span table's totals and averages, by their labels and by their arithmetic."""

import math
import re
from collections.abc import Mapping

from nlin_core.errors import InputError
from nlin_core.files.grid import Row, is_blank, number_in
from nlin_core.files.headers import split_unit
from nlin_core.files.report import Report
from nlin_core.files.span_columns import Column

_TOTAL = re.compile(
    r"((grand|sub|link|route)[ -]?)?(totals?|totale|sum|summe|gesamt|somme|suma|σ"
    r"|overall|end[ -]to[ -]end)\b",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(average|avg|mean|min|max)\b", re.IGNORECASE)
_PLAIN_ENDING = re.compile(
    r"( (length|distance|loss|link|route|km|spans?))*( ?\(.*\))?[ :.=]*", re.IGNORECASE
)
# Spreadsheets show rounded lengths, and add the exact ones.
_ROUNDING = 0.005
_MOST_NESTED = 8


class Totals:
    """Is shown a table's rows in order. Lengths are added as written, and NaN is one that cannot be read."""

    def __init__(self, columns: Mapping[str, Column], report: Report) -> None:
        self._columns, self._report = columns, report
        # For all the spans so far, and for those since each total: the lengths' sum, without and with counts.
        self._sums = [(0.0, 0.0)]
        self._last_length = math.nan

    def is_summary(self, row: Row) -> bool:
        label, length = self._label(row), self._number(row, "length_km", math.nan)
        total = _TOTAL.match(label)
        word = total or _STATISTIC.match(label)
        # No total says how it is amplified, so an exported span that is named "Total" reads back.
        if word and not self._has(row, "amplification"):
            # A site may be called Max.
            has_ends = self._has(row, "from") and self._has(row, "to")
            is_plain = bool(_PLAIN_ENDING.fullmatch(label, word.end())) and not has_ends
            if total and self._closes_a_sum(row, length, is_plain=is_plain):
                self._sums = [self._sums[0], *self._sums[1:][-_MOST_NESTED:], (0.0, 0.0)]
                return True
            if is_plain:
                return True
        counted = length * self._number(row, "count", 1)
        self._sums = [(plain + length, with_counts + counted) for plain, with_counts in self._sums]
        self._last_length = length
        return False

    def _label(self, row: Row) -> str:
        """The row's name, or else its first words."""
        roles = {column.index: role for role, column in self._columns.items()}
        places = sorted(range(len(row.cells)), key=lambda index: roles.get(index) != "name")
        texts = (row.text(index) for index in places if roles.get(index) != "fibre")
        return next((text[:60] for text in texts if text[:1].isalpha()), "")

    def _closes_a_sum(self, row: Row, length: float, *, is_plain: bool) -> bool:
        closes = any(math.isclose(length, sum_, rel_tol=_ROUNDING) for sums in self._sums for sum_ in sums)
        above, doubt = self._sums[0][1], ""
        if closes and not is_plain and math.isclose(length, self._last_length, rel_tol=_ROUNDING):
            doubt = "is taken as the total of the one row above, and not as a span"
        elif not closes and not is_plain:
            doubt = "is named like a total, but is read as a span"
        elif not closes and length > 0 and above > 0:
            doubt = f"the lengths above add up to {above:g}, not {length:g}"
        if doubt:
            self._report.warnings.append(f"{row.quoted()}: {doubt}")
        return closes

    def _has(self, row: Row, role: str) -> bool:
        return role in self._columns and not is_blank(row[self._columns[role].index])

    def _number(self, row: Row, role: str, default: float) -> float:
        if not self._has(row, role):
            return default
        try:
            return number_in(split_unit(row[self._columns[role].index])[0], math.inf, None)
        except InputError:
            return math.nan
