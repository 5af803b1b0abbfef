"""The options that say what the noise is, for every command that has one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypedDict

import click

from .. import codes, decoders, support
from . import options


class NoiseArguments(TypedDict):
    """A noise as `simulate` and `error_floor` take it, without its erasures."""

    p: list[float] | None
    priors: support.Reals | None
    noise: decoders.NoiseName | None
    pauli: list[float] | None


@dataclass(frozen=True)
class NoiseOptions:
    """The noise that shots are drawn from, or that a decoder is built for."""

    p: list[float] | None
    priors: str | None
    noise: decoders.NoiseName | None
    pauli: list[float] | None
    erasure: list[float] | None

    def arguments(self, code: codes.Code, checks: codes.Side) -> NoiseArguments:
        """The noise on this code. H_Z decodes X errors, so `checks` may name the noise too."""
        name = decoders.StatedNoise(self.noise, pauli=self.pauli).for_checks(checks).name
        priors = None if self.priors is None else codes.load_priors(self.priors).for_noise(code)
        return {"p": self.p, "priors": priors, "noise": name, "pauli": self.pauli}

    def stated(self, code: codes.Code, checks: codes.Side) -> decoders.StatedNoise:
        """The noise at the first point of its sweep."""
        given = self.arguments(code, checks)
        return decoders.StatedNoise(given["noise"], None, given["priors"], self.pauli).swept(
            self.p, self.erasure
        )[0]


@dataclass(frozen=True)
class PriorOptions:
    """What one decoder is told of the noise."""

    p: float | None
    priors: str | None
    pauli: list[float] | None
    erasure: list[float] | None

    def of(self, code: codes.Code) -> float | support.Reals | None:
        """The error rates for a decoder of this code."""
        if self.erasure:
            raise click.UsageError(
                "erasures give each shot priors of its own: decode takes those as --shot-priors, and the C "
                "of embed through NAME_set_priors, with 0.5 on each erased bit; hardware and golden vectors "
                "have one set"
            )
        if self.p is not None and self.priors is not None:
            raise click.UsageError("give --p or --priors, not both")
        table = None if self.priors is None else codes.load_priors(self.priors)
        if self.pauli is not None:
            stated = decoders.StatedNoise(
                None, self.p, None if table is None else table.for_noise(code), self.pauli
            )
            return codes.pauli_table(decoders.resolve(codes.in_model(code, "full"), stated).noise.rates)
        if self.p is not None and code.has_noise:
            if decoders.has_fixed_noise(code):
                decoders.warn_that_p_is_unused()
            return None
        return self.p if table is None else table.for_decoder(code)


_priors = click.option(
    "--priors",
    metavar="FILE",
    help="In place of --p, a rate for each bit, or a column for each Pauli, as .npy or text.",
)
pauli = click.option(
    "--pauli", type=options.NumberList(float), metavar="PX,PY,PZ", help="The shares of X, Y and Z in --p."
)


def _erasure(*, hidden: bool = False) -> options.Decorator:
    return click.option(
        "--erasure",
        type=options.NumberList(float),
        metavar="E[,E...]",
        hidden=hidden,
        help="The chance that a qubit is replaced by a random state, which the decoder is told.",
    )


p_list = click.option(
    "--p", type=options.NumberList(float), help="Physical error rates. A circuit has its own."
)
noise_name = click.option(
    "--noise",
    type=click.Choice(decoders.NOISES, case_sensitive=False),
    metavar="NAME",
    help=(
        "On the qubits: z, x or depolarising. On the code's memory circuit: uniform, si1000 or "
        "phenomenological. Default: z, or x with --checks z; on a stabiliser code, depolarising."
    ),
)
noise_options = options.together(
    p_list, _priors, noise_name, pauli, _erasure(), options.gathered("noise", NoiseOptions)
)
circuit_noise = click.option(
    "--noise",
    type=click.Choice(codes.CIRCUIT_NOISES, case_sensitive=False),
    help="Take the code's memory circuit under this noise, at --p.",
)
prior_options = options.together(
    click.option("--p", type=float, help="The error rate of every bit. A circuit has its own."),
    _priors,
    pauli,
    _erasure(hidden=True),
    options.gathered("rates", PriorOptions),
)
