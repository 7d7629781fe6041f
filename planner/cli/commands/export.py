"""`planner export`."""

import codecs
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING, Annotated

import typer

from planner.cli.options import AsJson, with_settings
from planner.cli.output import whole_file
from planner.errors import BadInput

if TYPE_CHECKING:
    from planner.service.settings import Settings

_WHAT = (
    "orders, plans, alternatives, alerts, horizons, costs, level-plans, alternative-plans, "
    "alternative-scenarios, group-alternatives, group-alternative-plans, "
    "forecast-accuracy, fill-rates, order-changes, cycles, "
    "loads, customer-orders or closed-days."
)
_ENDINGS = ("csv", "xlsx", "json")


@with_settings()
def export(
    settings: "Settings",
    what: Annotated[str, typer.Argument(help=_WHAT)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="csv, xlsx or json. Default: by the file's ending, or csv.")
    ] = None,
    item: Annotated[str | None, typer.Option(help="Only this item.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write orders, plans, alternatives or alerts as CSV, Excel or JSON."""
    from planner.service.exchange import exports
    from planner.store.schema.migrate import open_database

    format = _format(format and format.lower(), as_json, output)
    with open_database(settings.database_url) as database:
        if output and database.is_sqlite and output.resolve() == database.path:
            raise BadInput(f"--output: {output} is the planner's database. Choose another file.")
        with whole_file(output, "--output") if output else _standard_output(format) as stream:
            exports.export(database, what.lower().replace("_", "-"), format, stream, item)


def _format(given: str | None, as_json: bool, output: Path | None) -> str:
    ending = output.suffix[1:].lower() if output else ""
    asked = {given, "json" if as_json else None, ending if ending in _ENDINGS else None}
    formats = sorted(filter(None, asked))
    if len(formats) > 1:
        raise BadInput(f"The flags ask for {' and '.join(formats)}. Choose one format.")
    if ending and not formats:
        raise BadInput(f"--output: end {output} in .csv, .xlsx or .json, or pass --format.")
    return formats[0] if formats else "csv"


@contextmanager
def _standard_output(format: str) -> Iterator[IO[bytes]]:
    takes_bytes = hasattr(sys.stdout, "buffer")
    if format == "xlsx" and (sys.stdout.isatty() or not takes_bytes):
        raise BadInput("A workbook cannot be shown here. Pass --output FILE.xlsx.")
    if takes_bytes:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with TemporaryFile() as stream:  # A notebook's or a caller's standard output takes only text.
        yield stream
        stream.seek(0)
        sys.stdout.writelines(codecs.iterdecode(stream, "utf-8"))
