"""The `nlin` command. Each sub-command has its own module."""

import typer

from nlin_core.cli.compute import compute
from nlin_core.cli.console import report_error
from nlin_core.cli.convert import convert, endpoints, template
from nlin_core.cli.simulate import simulate
from nlin_core.cli.sweep import sweep
from nlin_core.errors import InputError, NlinError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def _nlin() -> None:
    """Nonlinear interference noise in fibre links."""


app.command()(simulate)
app.command()(compute)
app.command()(sweep)
app.command()(convert)
app.command()(template)
app.command()(endpoints)


def main() -> None:
    """Run the command: bad input exits with 2, any other failure that has a message with 1."""
    try:
        app(prog_name="nlin")
    except NlinError as error:
        report_error(error)
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None
