"""The dashboard. `python app.py` serves it, and `app:server` is its WSGI application."""

import mimetypes
from pathlib import Path
from typing import Annotated

import dash
import typer
from flask import Flask

from callbacks.pages import register_callbacks
from callbacks.routes import MAX_REQUEST_BYTES, routes
from callbacks.serving import serve
from callbacks.store import Store
from layouts.shell import TITLE, shell
from nlin_core.cli.console import run_command

__all__ = ["main", "server"]


def _build() -> Flask:
    # Mantine 3 draws nothing under Dash's default, React 18.
    dash._dash_renderer._set_react_version("19.2.4")
    # Some Windows registries call .js plain text, and browsers then refuse it as a module.
    mimetypes.add_type("text/javascript", ".js")
    flask = Flask(__name__, static_folder=None)
    flask.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    flask.config.from_prefixed_env("NLIN")
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    flask.register_blueprint(routes(Store(flask)))
    app = dash.Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title=TITLE,
        update_title="",
        assets_folder=str(Path(__file__).parent / "assets"),
        assets_path_ignore=["js"],
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = shell()
    register_callbacks(app)
    return flask


server = _build()

_command = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@_command.command()
def _serve(
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 serves a room.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Serve the NLIN dashboard."""
    serve(server, host, port, open_browser=browser)


def main() -> None:
    run_command(_command)


if __name__ == "__main__":
    main()
