"""Every page by its path, and the Dash callbacks that render them and report their controls."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from callbacks.lesson_pages import LESSON_PAGES
from callbacks.link_pages import LINK_PAGES
from callbacks.protocol import Page, Request
from layouts.shell import TITLE, not_found
from layouts.widgets import data

PAGES = LINK_PAGES | LESSON_PAGES

_NOT_FOUND = Page("No such page", not_found, {})


def register_callbacks(app: Dash) -> None:
    """Controls report to a script, not to a server callback: Dash drops every reply that a newer value has
    overtaken, and so would draw nothing during a drag."""
    rendered = (Output("page", "children"), Output("rendered", "data"))
    app.callback(*rendered, Input("address", "data"), prevent_initial_call=True)(_render)
    app.clientside_callback(_tell("started()"), Input("started", "data"))
    app.clientside_callback(_tell("rendered(value)"), Input("rendered", "data"), prevent_initial_call=True)
    inputs = {
        item: None
        for page in PAGES.values()
        for control in page.controls.values()
        for item in control.inputs.items()
    }
    for component_id, name in inputs:
        script = _tell(f"changed('{component_id}', '{name}', value)")
        app.clientside_callback(script, Input(component_id, name), prevent_initial_call=True)


def _tell(call: str) -> str:
    return f"value => {{ window.nlin.then(app => app.{call}); }}"


def _render(address: dict[str, Any]) -> tuple[Component, dict[str, Any]]:
    """The page with its controls already set, so that they never show another link's values."""
    request = Request.model_validate(address)
    page = PAGES.get(request.path, _NOT_FOUND)
    layout, shown = page.layout(), {}
    for component_id, props in (page.props(request.state) if page.props else {}).items():
        # The script sets a native select.
        if not component_id.endswith("-select") and component_id in layout:
            shown[component_id] = props
            for name, value in props.items():
                setattr(layout[component_id], name, value)
    about = {"title": f"{page.title} · {TITLE}", "live": page.respond is not None, "shown": shown}
    # The key makes React build the page anew, and not reuse elements that the scripts have filled.
    visit = str(address.get("visit"))
    return html.Div(layout, key=visit, **data(visit=visit)), about | {"path": request.path, "visit": visit}
