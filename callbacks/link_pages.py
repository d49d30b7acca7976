"""The explorer and the link check: from a request to a link, and from its assessment to a view."""

from collections.abc import Callable
from functools import partial

from dash.development.base_component import Component

from callbacks.effort import Effort
from callbacks.link_state import LinkState
from callbacks.protocol import Page, Reply, Request
from callbacks.ratios import ratio_views
from callbacks.readings import has_table, link_readings
from callbacks.store import Store
from layouts import check, explorer
from layouts.controls import CONTROLS
from layouts.shell import accuracy_view
from layouts.tables import tables_of
from layouts.view import View
from nlin_core.assessment import Assessment
from nlin_core.budget.figures import with_some_threshold

_Viewer = Callable[[LinkState, Effort], tuple[Assessment, View]]


def _explore(state: LinkState, effort: Effort) -> tuple[Assessment, View]:
    assessment = effort.assess(state.link)
    baseline = effort.assess(state.baseline) if state.baseline else None
    view = explorer.view(assessment, ratio_views(assessment, effort), baseline)
    return assessment, view | View(visible={"locked": has_table(link_readings(state.link))})


def _check(state: LinkState, effort: Effort) -> tuple[Assessment, View]:
    assessment = effort.assess(with_some_threshold(state.link))
    baseline = effort.assess(with_some_threshold(state.baseline)) if state.baseline else None
    view = check.view(assessment, baseline, threshold_is_assumed=assessment.link is not state.link)
    return assessment, view | View(tables=tables_of(state.link))


def _respond(viewer: _Viewer, request: Request, store: Store) -> Reply:
    state = LinkState.read(request.state).after(request)
    effort = Effort(store, state.tolerance_db, quick=request.quick)
    assessment, view = viewer(state, effort)
    view |= accuracy_view(assessment, rough=effort.was_rough) | View(
        visible={"pinned": state.baseline is not None}
    )
    # A damaged address stays in the bar, where it can still be mended, until the user changes something.
    address = request.state if state.problems else state.to_state()
    return Reply(address, state.props(), view, effort.was_rough, state.problems)


def _page(title: str, layout: Callable[[], Component], viewer: _Viewer) -> Page:
    return Page(
        title, layout, CONTROLS, lambda state: LinkState.read(state).props(), partial(_respond, viewer)
    )


LINK_PAGES = {
    "/": _page("Explorer", explorer.layout, _explore),
    "/check": _page("Link check", check.layout, _check),
}
