"""Loops, coordinates and heralds that are legal, and unlike the usual ones."""

import re
from pathlib import Path

import pytest
import stim

from layercover import codes, decoders, layering
from layercover.codes.circuits import reading


@pytest.mark.parametrize("effect", ["L0", "D0 L0 ^ D0", "D1 D1 L0"])
def test_windows_keep_a_mechanism_that_flips_only_an_observable(monkeypatch, effect):
    monkeypatch.setattr(reading, "_MOST_WRITTEN_OUT", 0)
    body = (
        f"error(1e-5) D0 L0\nerror(1e-5) D0 D1\nerror(1e-5) D1 D3\nerror(0.002) {effect}\nshift_detectors 2"
    )
    model = stim.DetectorErrorModel(f"repeat 100 {{\n{body}\n}}")
    [point] = decoders.simulate(model, shots=4000, settings={"window": 4})
    assert point.rate == pytest.approx((1 - (1 - 0.004) ** 100) / 2, rel=0.12)


@pytest.mark.parametrize("distance", [3, 5])
def test_rounds_of_a_loop_that_never_shifts_its_coordinates(surface, run, distance):
    text = str(surface(distance, 20, 0.004))
    Path("shifted.stim").write_text(text)
    Path("still.stim").write_text(re.sub(r"SHIFT_COORDS.*", "", text))
    still, shifted = (run("code info --json", name).json for name in ("still.stim", "shifted.stim"))
    assert (still["rounds_found_from"], shifted["rounds_found_from"]) == ("REPEAT block", "coordinates")
    assert still["round_sizes"] == shifted["round_sizes"]


def test_a_window_that_holds_everything_is_remarked_on(surface):
    with pytest.warns(codes.InputWarning, match="holds all 4 rounds"):
        decoders.simulate(surface(3, 3), shots=10, settings={"window": 6})


def heralded(channel, joined, rounds=3):
    """A memory whose data qubits pass this channel in every round."""
    noise = {"before_round_data_depolarization": 0.001, "after_clifford_depolarization": 0.001}
    plain = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=rounds, **noise)
    circuit, records, count = stim.Circuit(), [], 0
    for item in plain.flattened():
        targets = item.targets_copy()
        if item.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            targets = [stim.target_rec(records[target.value] - count) for target in targets]
        circuit.append(item.name, targets, item.gate_args_copy())
        records += range(count, count := count + item.num_measurements)
        if item.name == "DEPOLARIZE1" and len(targets) == 9:
            circuit += stim.Circuit(f"{channel} {' '.join(str(target.value) for target in targets)}")
            count += 9
            for first in range(0, 9, joined):
                circuit.append(
                    "DETECTOR", [stim.target_rec(-1 - own) for own in range(first, min(9, first + joined))]
                )
    return circuit


SUBSET, ERASE = "HERALDED_PAULI_CHANNEL_1(0.01, 0.02, 0, 0.02)", "HERALDED_ERASE(0.04)"


@pytest.mark.parametrize(
    ("channel", "joined", "bare"),
    [(SUBSET, 1, False), (SUBSET, 1, True), (ERASE, 2, False), (ERASE, 2, True), (SUBSET, 3, False)],
)
def test_the_basis_model_keeps_every_herald(channel, joined, bare):
    circuit = heralded(channel, joined)
    source = circuit.detector_error_model(approximate_disjoint_errors=True) if bare else circuit
    model = codes.load(source, model="basis")
    heralds = {number for number, place in circuit.get_detector_coordinates().items() if not place}
    assert heralds <= set(model.detectors.tolist()) and len(model.detectors) < circuit.num_detectors


def test_a_cover_with_only_some_of_the_heralds_still_decodes():
    circuit = heralded(SUBSET, 1)
    for earlier in codes.with_fewer_heralds(codes.load(circuit, model="basis")):
        cover = layering.search(earlier, t=1, effort=0.1, workers=1).cover
        with pytest.warns(codes.InputWarning, match="heralds"):
            assert decoders.Decoder(circuit, cover).matrix.shape == earlier.hx.shape


@pytest.mark.parametrize(
    ("name", "text", "limit"),
    [
        (
            "c.stim",
            "REPEAT 1 {\n" * 50_000 + "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n" + "}\n" * 50_000,
            "64",
        ),
        ("c.dem", "repeat 1 {\n" * 1500 + "error(0.1) D0\n" + "}\n" * 1500, "64"),
        ("c.dem", "error(0.1) D0\nrepeat 1000000000000 {\n}", "1,000,000,000"),
        ("c.dem", "error(0.1) D0\nrepeat 900000000 {\ndetector D0\n}", "40,000,000"),
        ("c.dem", "error(0.1) D0\n" + "repeat 4294967296 {\n" * 2 + "error(0.1) D0\n}\n}", "1,000,000,000"),
        (
            "c.stim",
            "M(0.1) 0\n" + "REPEAT 4294967296 {\n" * 2 + "M 0\nDETECTOR rec[-1]\n}\n}",
            "1,000,000,000",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_huge_loops_are_refused_at_once(run, name, text, limit):
    Path(name).write_text(text)
    assert f"limit of {limit}" in run("search", name).refusal
