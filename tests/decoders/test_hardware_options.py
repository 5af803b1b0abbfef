"""The exact models of hardware's options, against the slow reference decoder."""

import numpy as np
import pytest
from reference_decoder import ReferenceDecoder

from layercover import codes, decoders, layering
from layercover.decoders import Settings


@pytest.mark.parametrize(
    "options",
    [
        {"area": "small"},
        {"area": "small", "arithmetic": "float", "randomness": "software"},
        {"area": "small", "message_bits": 4, "posterior_bits": 5, "step_limit": 21},
        {"pipeline": True, "posterior_bits": 6},
        {"step_limit": 3, "test_every": "iteration"},
        {"step_limit": 16, "answers": 2},
        {"step_limit": 27, "test_every": "iteration"},
    ],
)
def test_the_answers_are_the_reference_decoders(options):
    rng = np.random.default_rng(3)
    matrix = codes.load("toric4").hx
    usual = {"arithmetic": "fixed", "randomness": "hardware", "retries": 5, "iterations": 2}
    cover = layering.Cover(
        [[check for check in range(16) if (check + 2 * (check // 4)) % 4 == n] for n in range(4)]
    )
    rates = rng.uniform(0.01, 0.2, matrix.shape[1])
    decoder = decoders.Decoder(matrix, cover, error_rate=rates, settings=usual | options)
    syndromes = (rng.random((40, matrix.shape[1])) < 0.13) @ matrix.T % 2
    batch, reference = decoder.decode_batch(syndromes), ReferenceDecoder(decoder)
    runs = [reference.decode(syndrome) for syndrome in syndromes]
    assert batch.corrections.tolist() == [run.correction for run in runs]
    assert batch.steps.tolist() == [run.steps for run in runs]
    assert batch.converged.tolist() == [run.converged for run in runs]
    assert batch.side_by_side_steps.tolist() == [run.side_by_side_steps for run in runs]
    assert any(run.steps > 8 or run.cut_short for run in runs), "some shots should need more than one attempt"
    if "step_limit" in options:
        cut = [run.cut_short for run in runs]
        assert batch.cut_short.tolist() == cut == [decoder.decode(own).cut_short for own in syndromes]
        assert any(cut)


@pytest.mark.parametrize("window", [None, 4])
def test_decode_counts_the_shots_that_the_limit_cuts_short(surface, run, window):
    surface(3, 6).to_file("c.stim")
    np.save("s.npy", events := surface(3, 6).compile_detector_sampler(seed=0).sample(200))
    decoder = decoders.Decoder("c.stim", model="basis", settings={"step_limit": 9, "window": window})
    expected = decoder.decode_batch(events).cut_short.sum()
    line = "decode c.stim --model basis --syndromes s.npy --step-limit 9" + " --window 4" * bool(window)
    assert 0 < run(line, "--json -o e.npy").json["cut_short"] == expected < 200
    assert f"{expected} were cut short" in run(line, "--predictions p.01").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--area small --preset fast", "no preset"),
        ("--step-limit 5 --schedule flooded", "flooding"),
        ("--area small --pipeline --arithmetic fixed", "one of them"),
        ("--pipeline --arithmetic fixed --message-bits 15", "over 16 bits"),
        ("--area small --noise depolarising --model split", "no hardware"),
    ],
)
def test_what_hardware_lacks_is_refused(run, options, cause):
    assert cause in run("simulate toric3 --p 0.1 --shots 9", options).refusal


def test_an_orbit_fixes_a_small_decoders_order_unless_one_is_given():
    cover = layering.search("toric4", one_orbit=True, effort=0.2, workers=1).cover
    orders = [
        decoders.Decoder("toric4", cover, error_rate=0.1, settings=Settings(**options)).settings.order
        for options in ({"area": "small"}, {"area": "small", "order": "random"}, {})
    ]
    assert orders == ["fixed", "random", "random"]
