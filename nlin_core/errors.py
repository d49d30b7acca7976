"""The errors that the library raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass

FieldPath = tuple[str | int, ...]

_ROW_NAMES = {"spans": "span", "channels": "channel", "points": "point", "probabilities": "probability"}


class NlinError(Exception):
    """Base class: the message is written for the user and can be shown as it is."""


class InputError(NlinError, ValueError):
    """A file, an option or a typed value cannot be used."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a link, and the keys and list indices (from 0) that lead to it."""

    path: FieldPath
    reason: str

    def __str__(self) -> str:
        """Name rows as people count them.

        >>> str(Problem(("spans", 1, "length_km"), "is missing"))
        'span 2, length_km: is missing'
        """
        words: list[str] = []
        for step in self.path:
            if isinstance(step, int) and words:
                words[-1] = f"{_ROW_NAMES.get(words[-1], words[-1])} {step + 1}"
            else:
                words.append(str(step))
        return f"{', '.join(words)}: {self.reason}" if words else self.reason


class LinkError(InputError):
    """A link is invalid; `problems` names each field."""

    _MOST_SHOWN = 10

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[: self._MOST_SHOWN]]
        if len(self.problems) > self._MOST_SHOWN:
            lines.append(f"and {len(self.problems) - self._MOST_SHOWN} more")
        return "\n".join(lines)


def shortened(value: object, most: int = 40) -> str:
    """The user's value as a message quotes it."""
    text = repr(value)
    return text if len(text) <= most else text[: most - 1] + "…"
