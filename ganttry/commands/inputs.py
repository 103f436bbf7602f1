"""What the commands that take a problem file share."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click

from ganttry.commands.kernels import refuse_unusable_kernels
from ganttry.commands.terminal import BadInput, warn

if TYPE_CHECKING:
    from solver.errors import Fault
    from solver.formats import Read
    from solver.instance import Instance
    from solver.schema import Options
    from solver.schema.options import JobKind

Command = TypeVar("Command", bound=Callable[..., None])

_STDIN = "-"


class Job(NamedTuple):
    read: "Read"
    instance: "Instance"
    options: "Options"

    def warn_of_new(self, warnings: Sequence["Fault"]) -> None:
        """Those of the instance were shown before the job began."""
        shown = set(self.instance.warnings)
        warn(self.read.locate(warning) for warning in warnings if warning not in shown)


def file_parameters(command: Command) -> Command:
    parameters = [
        click.argument("file"),
        click.option("--format", metavar="NAME", help="The file's format.  [default: detected]"),
        click.option(
            "--set",
            "settings",
            metavar="KEY=VALUE",
            multiple=True,
            help="A setting for the reader, such as timezone=Europe/Berlin or date_order=dmy.",
        ),
        click.option(
            "--now",
            metavar="TIME",
            help="The time of the progress in a spreadsheet or Project file, or `now` or `today`.",
        ),
    ]
    for parameter in reversed(parameters):
        command = parameter(command)
    return command


def problem_parameters(command: Command) -> Command:
    parameters: list[Callable[[Command], Command]] = [
        file_parameters,
        click.option(
            "--options",
            "options_file",
            metavar="FILE",
            help="A job's options as JSON. Flags overrule it.",
        ),
        click.option(
            "--time-limit",
            type=float,
            metavar="S",
            help="Seconds from the start of the command.  [default: 10]",
        ),
        click.option("--json", "as_json", is_flag=True, help="Print the result alone, as JSON."),
    ]
    for parameter in reversed(parameters):
        command = parameter(command)
    return command


def read_file(
    file: str, format: str | None, settings: Sequence[str], now: str | None
) -> tuple["Read", "Instance"]:
    """Raises `InvalidInput`."""
    from solver.formats import read_instance

    given = settings if now is None else [*settings, f"now={now}"]
    return read_instance(_bytes_of(file), format, file, _pairs(given))


def load_job(
    kind: "JobKind",
    file: str,
    format: str | None,
    settings: Sequence[str],
    now: str | None,
    options_file: str | None,
    **flags: object,
) -> Job:
    """`flags` are options by their names; None stands for one that was not given."""
    from solver.compile import check_options
    from solver.errors import InvalidInput
    from solver.schema import Options
    from solver.schema.parse import parse

    if file == options_file == _STDIN:
        raise BadInput("the problem and the options cannot both come from standard input")
    given = {name: value for name, value in flags.items() if value is not None}
    document = _options_document(options_file) | given
    try:
        read, instance = read_file(file, format, settings, now)
    except InvalidInput as error:
        raise BadInput(*error.faults) from None
    try:
        options = parse(Options, document)
        check_options(instance, options, kind)
    except InvalidInput as error:
        raise BadInput(*(_option_fault(f, given, options_file) for f in error.faults)) from None
    warn(read.warnings_with(instance.warnings))
    refuse_unusable_kernels()
    return Job(read, instance, options)


def _bytes_of(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == _STDIN else Path(file).read_bytes()
    except OSError as error:
        raise BadInput(f"cannot read {file}: {error.strerror}") from None


def _pairs(settings: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for setting in settings:
        key, is_pair, value = setting.partition("=")
        if not is_pair:
            raise BadInput(f"--set {setting}: write it as KEY=VALUE")
        if pairs.setdefault(key.strip(), value) != value:
            raise BadInput(f"--set {key}: is given twice; keep one")
    return pairs


def _options_document(file: str | None) -> dict[str, Any]:
    from solver.errors import InvalidInput
    from solver.formats import decode_json

    try:
        document = {} if file is None else decode_json(_bytes_of(file))
    except InvalidInput as error:
        raise BadInput(*(f"{file}: {fault}" for fault in error.faults)) from None
    if not isinstance(document, dict):
        raise BadInput(f'{file}: options are a JSON object, such as {{"time_limit": 30}}')
    return document


def _option_fault(fault: "Fault", flags: Mapping[str, object], file: str | None) -> str:
    name = fault.path.removeprefix("/")
    return f"--{name.replace('_', '-')}: {fault.message}" if name in flags else f"{file}: {fault}"
