"""The options that make `decode` and `simulate` repeat a decoder."""

from ...codes import Code, Side
from ..options.settings import Settings


def decode_options(settings: Settings, code: Code, checks: Side) -> tuple[str, ...]:
    """The seed is left out, so that it stays free to choose a simulation's shots."""
    given = {name: value for name, value in settings.record().items() if value is not None and name != "seed"}
    given["factors"] = ",".join(map(str, settings.factors))
    if code.source is not code:
        given["model"] = code.matrix_model
    if checks != "x":
        given["checks"] = checks
    options = ((f"--{name.replace('_', '-')}", value) for name, value in given.items())
    return tuple(
        word for flag, value in options for word in ([flag] if value is True else [flag, str(value)])
    )
