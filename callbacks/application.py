"""Assembling the Flask and Dash application."""

import mimetypes
from pathlib import Path

import dash
from flask import Flask

from callbacks.jobs.studies import Studies
from callbacks.pages import register_callbacks
from callbacks.protocol import MAX_REQUEST_BYTES
from callbacks.routes import routes
from callbacks.store import Store
from layouts.shell import TITLE, shell


def build_server(assets: Path) -> Flask:
    """Environment variables that start with NLIN_ become its settings; see docs/serving.md."""
    # Mantine 3 draws nothing under Dash's default, React 18.
    dash._dash_renderer._set_react_version("19.2.4")
    # Some Windows registries call .js plain text, and browsers then refuse it as a module.
    mimetypes.add_type("text/javascript", ".js")
    server = Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.config.from_prefixed_env("NLIN")
    # The order of the URL's keys matters.
    server.json.sort_keys = False  # type: ignore[attr-defined]
    store = Store(server)
    server.register_blueprint(routes(store, Studies(store, server.config.get("SIMULATION_WORKERS"))))
    app = dash.Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title=TITLE,
        update_title="",
        assets_folder=str(assets),
        assets_path_ignore=["js"],
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = shell()
    register_callbacks(app)
    return server
