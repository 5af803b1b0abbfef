from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import small_codes
import stim

from layercover import codes, decoders
from layercover.codes import InputError
from layercover.decoders import CompiledDecoder, Settings


def fixed(**options):
    return Settings(arithmetic="fixed", **options)


@pytest.fixture(scope="module")
def of_a_code():
    """The rotated surface code has equal columns."""
    return CompiledDecoder(small_codes.rotated_surface(5), error_rate=0.05, settings=fixed(retries=4))


def erased_shots(decoder, count):
    rng, matrix = np.random.default_rng(0), decoder.model.matrix
    rates = np.where(rng.random((count, matrix.shape[1])) < 0.3, 0.5, 0.02)
    return (matrix @ (rng.random(rates.shape) < rates).astype(np.uint8).T).T & 1, rates


def test_priors_hold_for_one_shot_or_until_they_are_set_again(of_a_code):
    shots, rates = erased_shots(of_a_code, 60)
    own, usual = of_a_code.model.decode_batch(shots, priors=rates), of_a_code.model.decode_batch(shots)
    under_the_first = of_a_code.model.decode_batch(shots, priors=rates[[0] * 60])
    assert (own.corrections != usual.corrections).any()
    for kept, expected in ((rates[0], under_the_first), (None, usual)):
        of_a_code.set_priors(kept)
        for number, shot in enumerate(shots):
            found = of_a_code.decode(shot, priors=rates[number])
            assert (found.answer.tolist(), found.steps) == (
                own.corrections[number].tolist(),
                own.steps[number],
            )
            assert of_a_code.decode(shot.tolist()).answer.tolist() == expected.corrections[number].tolist()


def test_threads_have_their_own_states(of_a_code):
    shots, rates = erased_shots(of_a_code, 2000)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda shot, own: of_a_code.decode(shot, priors=own).answer, shots, rates))
    assert np.array_equal(found, of_a_code.model.decode_batch(shots, priors=rates).corrections)


def test_bad_input_is_refused(of_a_code):
    checks, bits = of_a_code.model.matrix.shape
    for call, cause in (
        (lambda: of_a_code.decode([0, 1]), rf"must be \({checks},\)"),
        (lambda: of_a_code.decode(np.full(checks, 2, np.uint8)), "2"),
        (lambda: of_a_code.set_priors([0.1]), "one rate for each bit"),
        (lambda: of_a_code.set_priors(np.full(bits, np.nan)), "nan"),
        (lambda: of_a_code.set_priors(np.full(bits, 0.9)), "same checks as another"),
        (lambda: of_a_code.push([0] * checks), "window"),
    ):
        with pytest.raises(InputError, match=cause):
            call()


def test_without_a_compiler_it_says_so_and_generating_still_works(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    with pytest.raises(InputError, match="needs a C compiler"):
        CompiledDecoder("rep5", error_rate=0.1)
    assert decoders.generate_c("rep5", None, "out", error_rate=0.1).files
    monkeypatch.undo()
    monkeypatch.setenv("CC", "gcc -include nowhere.h")
    with pytest.raises(InputError, match=r"could not compile.*nowhere\.h"):
        CompiledDecoder("rep5", error_rate=0.1)


def assert_streams_alike(compiled, shots):
    stream = compiled.model
    rounds = list(stream.rounds_of(shots))
    expected = [(stream.push(own, last=last), stream.steps, stream.converged) for own, last in rounds]
    for number in range(len(shots)):
        for (detectors, last), (flips, steps, converged) in zip(rounds, expected, strict=True):
            found = compiled.push(detectors[number], last=last)
            assert (found.answer.tolist(), found.steps) == (flips[number].tolist(), steps[number])
            assert found.converged == converged[number]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "ends"), [("split", "own"), ("full", "own"), ("basis", "middle")])
def test_a_memory_takes_shots_of_any_length_round_by_round(surface, model, ends):
    settings = fixed(window=5, commit=3, ends=ends, retries=2)
    compiled = CompiledDecoder(surface(3, 9), model=model, settings=settings)
    for rounds in (9, 10, 11, 12, 13, 14, 40):
        assert_streams_alike(compiled, surface(3, rounds).compile_detector_sampler(seed=0).sample(30))
    compiled.push([0] * 4)
    with pytest.raises(InputError, match=r"must be \(8,\)"):
        compiled.push([0] * 4)
    compiled.reset()
    with pytest.raises(InputError, match="cannot end here"):
        compiled.push([0] * 4, last=True)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["basis", "split"])
def test_a_closing_round_with_its_own_noise_is_decoded_as_in_a_block_and_shots_may_be_longer(surface, model):
    usual = surface(3, 9).flattened()
    last = max(place for place, item in enumerate(usual) if item.name == "MR")
    circuit = usual.copy()
    circuit.insert(last, stim.CircuitInstruction("X_ERROR", usual[last].targets_copy(), [0.1]))
    settings = fixed(window=3, commit=1, retries=2)
    compiled = CompiledDecoder(circuit, model=model, settings=settings)
    shots = circuit.compile_detector_sampler(seed=0).sample(200)
    steps = decoders.Decoder(circuit, model=model, settings=compiled.model.settings).decode_batch(shots).steps
    assert [compiled.decode(shot).steps for shot in shots] == steps.tolist()
    assert_streams_alike(compiled, shots)
    assert_streams_alike(compiled, surface(3, 15).compile_detector_sampler(seed=0).sample(50))


@pytest.mark.slow
def test_only_the_middle_window_takes_new_priors(surface):
    with pytest.raises(InputError, match="middle"):
        CompiledDecoder(surface(3, 9), model="basis", settings=fixed(window=4)).set_priors([0.1])
    compiled = CompiledDecoder(surface(3, 9), model="basis", settings=fixed(window=4, ends="middle"))
    other = stim.Circuit(str(surface(3, 9)).replace("X_ERROR(0.01)", "X_ERROR(0.1)"))
    compiled.set_priors(codes.load_window(other, 4, model="basis").priors)
    compiled.model.load_priors(other)
    assert_streams_alike(compiled, other.compile_detector_sampler(seed=0).sample(50))


@pytest.mark.slow
def test_a_circuit_without_repeating_rounds_has_its_own_length_and_any_order_of_detectors(surface):
    source, rng = codes.load(surface(3, 7)), np.random.default_rng(0)
    drifting = source.priors * rng.uniform(0.5, 2, source.bits)
    circuit = codes.ErrorModel(source.hx[rng.permutation(source.hx.shape[0])], source.observables(), drifting)
    compiled = CompiledDecoder(circuit, model="basis", settings=fixed(window=4))
    shots = (circuit.hx @ (rng.random((80, circuit.bits)) < drifting).astype(np.uint8).T).T & 1
    assert_streams_alike(compiled, shots)
    assert np.array_equal([compiled.decode(shot).answer for shot in shots], compiled.model.flips)
    *earlier, (readout, _) = compiled.model.rounds_of(shots[0])
    for detectors, _ in earlier:
        compiled.push(detectors)
    with pytest.raises(InputError, match="must be the last"):
        compiled.push(readout)
