import pickle

import numpy as np
import pytest
from reference_decoder import ReferenceSplitDecoder
from unusual_noise import memory

from layercover import codes, decoders, layering
from layercover.decoders import Decoder, Settings


@pytest.fixture(scope="module")
def problem(surface):
    circuit = surface(3, 2, 0.03)
    model = codes.load(circuit, model="split")
    covers = {t: layering.search(model, t=t, effort=0.1).cover for t in (1, 3)}
    return model, covers, circuit.compile_detector_sampler(seed=1).sample(70).view(np.uint8)


@pytest.mark.parametrize(
    ("t", "options"),
    [
        (1, {"arithmetic": "fixed", "iterations": 5, "retries": 3}),
        (1, {"iterations": 4, "retries": 3, "seed": 2}),
        (
            3,
            {
                "arithmetic": "fixed",
                "iterations": 7,
                "retries": 2,
                "factors": [0.75, 1],
                "test_every": "layer",
            },
        ),
        (1, {"arithmetic": "fixed", "message_bits": 5, "posterior_bits": 5, "max_steps": 35, "retries": 2}),
        (1, {"arithmetic": "fixed", "schedule": "serial", "iterations": 4, "retries": 1}),
        (1, {"arithmetic": "fixed", "iterations": 6, "retries": 5, "answers": 3}),
        (1, {"iterations": 5, "retries": 3, "answers": 9}),
        (1, {"arithmetic": "fixed", "iterations": 3, "retries": 9, "step_limit": 45}),
        (1, {"arithmetic": "fixed", "iterations": 4, "retries": 5, "answers": 3, "step_limit": 70}),
        (1, {"arithmetic": "fixed", "retries": 5, "step_limit": 13}),
    ],
)
def test_the_split_decoder_equals_the_reference_exactly(problem, t, options):
    model, covers, syndromes = problem
    assert_equals_reference(Decoder(model, covers[t], settings=Settings(**options)), syndromes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:most errors")
@pytest.mark.parametrize("noise", ["PAULI_CHANNEL_1(0.01, 0.15, 0.01)", "X_ERROR(0.6) 0\nDEPOLARIZE1(0.15)"])
@pytest.mark.parametrize(
    "options",
    [{"arithmetic": "fixed", "test_every": "layer"}, {"answers": 3}, {"retries": 0, "iterations": 9}],
)
def test_so_does_its_strict_test(noise, options):
    circuit = memory("surface3", 2, noise, flip=0.05)
    settings = Settings(**{"iterations": 4, "retries": 4} | options)
    decoder = Decoder(codes.load(circuit, model="split"), settings=settings)
    assert ReferenceSplitDecoder(decoder).strict_steps
    assert_equals_reference(decoder, circuit.compile_detector_sampler(seed=1).sample(70).view(np.uint8))


def assert_equals_reference(decoder, syndromes):
    batch, reference = decoder.decode_batch(syndromes), ReferenceSplitDecoder(decoder)
    runs = [reference.decode(syndrome) for syndrome in syndromes]
    assert batch.corrections.tolist() == [run.correction for run in runs]
    assert batch.converged.tolist() == [run.converged for run in runs]
    assert batch.steps.tolist() == [run.steps for run in runs]
    assert batch.side_by_side_steps.tolist() == [run.side_by_side_steps for run in runs]
    if decoder.settings.step_limit:
        assert batch.cut_short.tolist() == [run.cut_short for run in runs] and batch.cut_short.any()
    assert (batch.steps >= min(decoder.budget, decoder.settings.step_limit or np.inf)).any()
    assert batch.converged.any()
    for syndrome, run in zip(syndromes[:10], runs, strict=False):
        assert not run.steps or decoder.decode(syndrome).posteriors.tolist() == run.posteriors


def test_a_shot_does_not_depend_on_its_lane_batch_or_workers(surface, run):
    circuit = surface(5, 5, 0.008)
    circuit.to_file("c.stim")
    run("search c.stim --model split --t 1 --time-limit 0.5 -o c.json")
    decoder = Decoder(
        circuit, layering.load_cover("c.json"), settings=Settings(arithmetic="fixed", retries=9, answers=3)
    )
    np.save("s.npy", syndromes := circuit.compile_detector_sampler(seed=0).sample(700))
    together = decoder.decode_batch(syndromes)
    backwards = pickle.loads(pickle.dumps(decoder)).decode_batch(syndromes[::-1])
    assert np.array_equal(together.corrections, backwards.corrections[::-1])
    assert np.array_equal(together.steps, backwards.steps[::-1])
    for shot in np.argsort(together.steps)[-20:]:
        assert np.array_equal(decoder.decode(syndromes[shot]).correction, together.corrections[shot])
    for workers in (1, 3):
        run(
            "decode c.stim --cover c.json --syndromes s.npy -o e.npy --arithmetic fixed --retries 9 "
            f"--answers 3 --workers {workers}"
        )
        assert np.array_equal(np.load("e.npy"), together.corrections)
    missed = (together.corrections @ decoder.matrix.T % 2 != syndromes)[:, decoder.code.observed].any(axis=1)
    assert np.array_equal(missed, ~together.converged)


def test_decoding_x_and_z_together_fails_far_less():
    options = {"p": 0.06, "shots": 6000, "noise": "depolarising", "settings": Settings(retries=10)}
    [apart], [together] = (decoders.simulate("bb144", model=model, **options) for model in ("full", "split"))
    assert 0 < 4 * together.failures < apart.failures


def test_covers_of_unequal_t_run_side_by_side():
    code = codes.load("toric5", model="split")
    cover, cover_z = layering.search(code, t=2).cover, layering.search(code, t=1, checks="z").cover
    [point] = decoders.simulate("toric5", cover, cover_z=cover_z, p=0.03, shots=500, noise="depolarising")
    assert (point.setup["model"], point.setup["t"], point.setup["k"]) == ("split", 2, 6) and point.rate < 0.2


def test_defaults_follow_the_model_and_given_values_stay(problem):
    def chosen(model, **options):
        settings = Decoder(
            codes.load(problem[0], model=model), settings=Settings(schedule="serial", **options)
        ).settings
        return settings.factors, settings.message_bits, settings.posterior_bits

    assert chosen("full") == ((0.875, 0.9375), 6, 8)
    assert chosen("split")[1] > 8
    assert chosen("split", factors=(0.875, 0.9375), message_bits=6, posterior_bits=8) == chosen("full")
    assert chosen("basis", posterior_bits=7)[1:] == (7, 7)


@pytest.mark.parametrize("options", [{"rule": "sum-product"}, {"schedule": "flooded"}])
def test_what_the_split_decoder_lacks_is_refused(problem, options):
    with pytest.raises(codes.InputError, match="model='basis'"):
        Decoder(problem[0], problem[1][1], settings=Settings(**options))


def test_a_clean_shot_takes_no_step_and_keeps_its_priors(problem):
    model = problem[0]
    clean = Decoder(model, problem[1][1]).decode(np.zeros(model.hx.shape[0]))
    assert (clean.converged, clean.steps, clean.correction.any()) == (True, 0, False)
    assert clean.posteriors == pytest.approx(np.log(1 / model.priors - 1), rel=1e-6)


def test_more_answers_fail_less_on_the_same_shots():
    options = {"p": 0.08, "shots": 8000, "noise": "depolarising", "model": "split", "one_order": True}
    [one], [nine] = (
        decoders.simulate(
            "bb144", settings=Settings(arithmetic="fixed", retries=40, answers=count), **options
        )
        for count in (1, 9)
    )
    assert nine.failures < 0.9 * one.failures and nine.mean_steps > one.mean_steps
    assert "answers" not in one.setup and nine.setup["answers"] == 9 and "9 answers" in nine.label
