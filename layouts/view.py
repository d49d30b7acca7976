"""What a page shows for one state: all that the browser needs to redraw it."""

from dataclasses import dataclass, field
from typing import Any

Figure = dict[str, Any]


@dataclass
class View:
    """`texts`, `visible` and `attributes` go to the elements whose `data-part` is their key. Text is always
    set as text, so a name from a file cannot become markup."""

    texts: dict[str, str] = field(default_factory=dict)
    visible: dict[str, bool] = field(default_factory=dict)
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __or__(self, other: "View") -> "View":
        merged = {
            name: part | getattr(other, name) for name, part in vars(self).items() if name != "warnings"
        }
        return View(**merged, warnings=self.warnings + other.warnings)
