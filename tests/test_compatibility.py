"""Programs keep working, and saved files keep opening. Fixtures are added, never changed."""

import inspect
import json
import shutil
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from released_answers import answers

from layercover import codes, decoders, layering
from layercover.cli.app import layercover

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("name", ["code-v1.json", "code-v1.npz"])
def test_code_files(name):
    code = codes.load(FIXTURES / name)
    assert (code.name, code.n, code.k, code.construction["kind"]) == ("sample", 25, 1, "hgp")
    assert [factor.shape for factor in code.product_of] == [(5, 5), (2, 3)]


@pytest.mark.parametrize("name", ["cover-v1.json", "cover-v1.txt", "cover-v1.csv"])
def test_cover_files(name):
    cover = layering.load_cover(FIXTURES / name)
    assert (cover.t, cover.k, cover.layers[4]) == (2, 5, (2, 3, 7, 9, 11, 13))
    assert layering.verify(FIXTURES / "code-v1.json", cover)
    assert not name.endswith("json") or (cover.record.optimal, cover.record.witness.lower_bound) == (
        True,
        Fraction(5, 2),
    )


def test_a_results_file_opens_and_resumes_with_the_same_shots():
    saved = decoders.load_results(shutil.copy(FIXTURES / "results-v1.csv", "results.csv"))
    assert [(point.p, point.shots, point.not_converged, point.logical) for point in saved] == [
        (0.05, 500, 7, 4),
        (0.1, 300, 28, 12),
    ]
    code, cover = codes.load(FIXTURES / "code-v1.json"), layering.load_cover(FIXTURES / "cover-v1.json")
    options = {"p": 0.1, "shots": 300, "settings": decoders.Settings(retries=1, iterations=3)}
    assert decoders.simulate(code, cover, one_order=True, **options) == saved[1:]
    decoders.simulate(code, cover, results="results.csv", **options)
    assert decoders.load_results("results.csv") == saved
    options["shots"] = 900
    [longer] = decoders.simulate(code, cover, results="results.csv", **options)
    assert longer.one_order and [longer] == decoders.simulate(code, cover, one_order=True, **options)
    assert decoders.load_results("results.csv", FIXTURES / "results-v1.csv") == [saved[0], longer]


def test_a_cover_file_of_version_2():
    cover = layering.load_cover(FIXTURES / "cover-v2.json")
    record = cover.record
    assert (cover.t, cover.k, record.model, record.sequence.seed) == (2, 5, "basis", 7)
    assert record.witness.weighting.automorphisms == ((1, 2, 3, 4, 0),)
    assert layering.verify(FIXTURES / "rings.dem", cover).optimal
    assert decoders.Decoder(FIXTURES / "rings.dem", cover).first_order()[:10] == record.sequence.order


def test_a_results_file_of_version_2_opens_and_resumes_with_the_same_shots():
    [saved] = decoders.load_results(shutil.copy(FIXTURES / "results-v2.csv", "results.csv"))
    assert (saved.shots, saved.logical, saved.one_order, len(saved.group_shots)) == (3000, 6, False, 32)
    run = partial(
        decoders.simulate,
        FIXTURES / "rings.dem",
        layering.load_cover(FIXTURES / "cover-v2.json"),
        settings=decoders.Settings(retries=1, iterations=3),
    )
    assert run(shots=3000) == [saved]
    assert run(shots=9000, results="results.csv") == run(shots=9000) == decoders.load_results("results.csv")


def flags(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from flags(command, f"{name} ")
        else:
            yield prefix + name, [option for parameter in command.params for option in parameter.opts]


def interface():
    """Every public name with its arguments and attributes, and every command with its flags."""
    found = dict(flags(layercover))
    for package in (codes, layering, decoders):
        for name in package.__all__:
            thing = getattr(package, name)
            if not inspect.isfunction(thing) and not inspect.isclass(thing):
                continue
            own = inspect.isfunction(thing) or inspect.isfunction(thing.__init__)
            members = [
                member
                for member in [*dir(thing), *getattr(thing, "__annotations__", ())]
                if not member.startswith("_")
            ]
            found[f"{package.__name__}.{name}"] = list(
                dict.fromkeys([*(inspect.signature(thing).parameters if own else ()), *members])
            )
    return found


def test_the_released_interface_is_still_there():
    released, present = json.loads((FIXTURES / "interface.json").read_text()), interface()
    assert [
        (name, part) for name, parts in released.items() for part in parts if part not in present[name]
    ] == []


def test_decoders_give_the_released_answers():
    assert answers() == json.loads((FIXTURES / "answers-c41ed1f.json").read_text())


def test_golden_vectors_are_written_as_released():
    cover, settings = layering.load_cover(FIXTURES / "cover-v1.json"), decoders.Settings(arithmetic="fixed")
    decoder = decoders.Decoder(FIXTURES / "code-v1.json", cover, 0.05, settings=settings)
    released = json.loads((FIXTURES / "golden-v1.json").read_text())
    decoders.export_golden_vectors(decoder, [shot["syndrome"] for shot in released["shots"]], "golden.json")
    assert json.loads(Path("golden.json").read_text()) == released


def test_a_code_file_of_version_2():
    code = codes.load(FIXTURES / "code-v2.json")
    assert (code.name, code.kind, code.k, code.generators[1]) == ("five", "stabiliser code", 1, "XYIYX")


def test_a_results_file_of_version_3_opens_and_resumes_with_the_same_shots():
    [saved] = decoders.load_results(shutil.copy(FIXTURES / "results-v3.csv", "results.csv"))
    assert (saved.shots, saved.rounds, saved.round_steps.total()) == (500, 9, 4500)
    settings = decoders.Settings(arithmetic="fixed", retries=2, window=4)
    run = partial(decoders.simulate, FIXTURES / "memory.dem", settings=settings)
    assert run(shots=500) == [saved]
    assert run(shots=900, results="results.csv") == run(shots=900) == decoders.load_results("results.csv")


def test_a_results_file_of_version_4_opens_and_resumes_with_the_same_shots():
    [saved] = decoders.load_results(shutil.copy(FIXTURES / "results-v4.csv", "results.csv"))
    run = partial(decoders.simulate, FIXTURES / "code-v1.json", p=0.03, pauli=(1, 1, 8), erasure=0.1)
    assert saved.failures > 0 and run(shots=500) == [saved]
    assert run(shots=900, results="results.csv") == run(shots=900) == decoders.load_results("results.csv")


def test_a_gate_file_of_version_1():
    gates = codes.load_gates(FIXTURES / "gates-v1.json")
    assert (gates.period, gates.lower_bound, gates.record.code, len(gates.checks)) == (6, 6, "five", 4)
    assert layering.verify_gates(FIXTURES / "code-v2.json", gates).optimal
    gates.save("again.json")
    assert codes.load_gates("again.json").record == gates.record
