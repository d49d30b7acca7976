"""What the browser asks for and gets back. The server keeps nothing between requests but its cache."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component
from pydantic import BaseModel, Field, StrictBool, StrictFloat, StrictInt, StrictStr

from callbacks.store import Store
from layouts.controls import Control, Props
from layouts.view import View

# The part of the URL after "#": the link, the baseline and any other settings, as text.
State = dict[str, str]


class Request(BaseModel):
    """`entries` is what the user has entered since `state`, oldest first, and `action` a pressed button."""

    path: str
    state: State = Field(default={}, max_length=50)
    entries: dict[str, StrictBool | StrictInt | StrictFloat | StrictStr] = Field(default={}, max_length=500)
    action: tuple[str, str] | None = None
    quick: bool = False


@dataclass
class Reply:
    """`problems` are about the address itself. A `rough` reply should be asked for again, not quick."""

    state: State
    props: Props
    view: View
    rough: bool
    problems: list[str]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"view": vars(self.view)}


@dataclass(frozen=True)
class Page:
    """A page without `respond` is static. `props` gives what its controls show before the first reply."""

    title: str
    layout: Callable[[], Component]
    controls: Mapping[str, Control]
    props: Callable[[State], Props] | None = None
    respond: Callable[[Request, Store], Reply] | None = None
