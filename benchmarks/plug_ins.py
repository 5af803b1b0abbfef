"""The decoder inside qldpc, and on a code that is not CSS."""

from functools import partial

import numpy as np
import qldpc
from common import main, one_core, row, timed
from sympy.abc import x, y

from layercover import codes
from layercover.decoders import ErrorDecoder, Settings, simulate

RETRYING = Settings(arithmetic="fixed", retries=40)


def in_qldpc() -> None:
    """bb72 in get_logical_error_rate_func: 20,000 samples of depolarising noise up to 0.1, on one core"""
    code = qldpc.codes.BBCode({x: 6, y: 6}, x**3 + y + y**2, y**3 + x + x**2)
    row("decoder", "failures", "samples", "rate at 0.01", "rate at 0.05", "seconds")
    for label, decoder in (
        ("ErrorDecoder, fixed point, 40 retries", partial(ErrorDecoder, settings=RETRYING)),
        ("ErrorDecoder, the default settings", ErrorDecoder),
        ("qldpc's default, BP+OSD", None),
    ):
        code.get_logical_error_rate_func(100, decoder=decoder)
        np.random.seed(0)
        with one_core():
            seconds, rates = timed(partial(code.get_logical_error_rate_func, 20_000, decoder=decoder))
        counts = (f"{rates.num_failures.sum():,}", f"{rates.num_samples.sum():,}")
        row(label, *counts, *("{:.2e} ± {:.1e}".format(*rates(p)) for p in (0.01, 0.05)), f"{seconds:.1f}")


def xzzx() -> None:
    """failures in 400,000 shots of the surface code and its XZZX twin, depolarised at 0.05 and tied"""
    row("distance", "CSS", "XZZX", "p-value")
    for distance in (3, 5, 7):
        css = codes.surface(distance)
        x_part = np.vstack([css.hx.toarray(), np.zeros(css.hz.shape, int)])
        z_part = np.vstack([np.zeros(css.hx.shape, int), css.hz.toarray()])
        turned = np.arange(css.n) >= distance**2
        twin = np.hstack([np.where(turned, z_part, x_part), np.where(turned, x_part, z_part)])
        plain, rotated = (
            simulate(code, p=0.05, shots=400_000, noise="depolarising", model="split", settings=RETRYING)[0]
            for code in (css, codes.StabiliserCode(twin))
        )
        row(distance, f"{plain.failures:,}", f"{rotated.failures:,}", f"{plain.p_value(rotated):.2f}")


if __name__ == "__main__":
    main(in_qldpc, xzzx)
