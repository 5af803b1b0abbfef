"""The commands on a circuit's three models."""

import numpy as np
import pytest


@pytest.fixture
def circuit(surface):
    surface(3, 3, 0.005).to_file("c.stim")
    return surface(3, 3, 0.005)


@pytest.mark.parametrize(("model", "ties"), [("full", 0), ("basis", 0), ("split", 2)])
def test_a_cover_carries_its_model_through_every_command(circuit, run, model, ties):
    found = run(f"search c.stim --model {model} --t 1 --time-limit 1 -o c.json --json").json
    assert (found["model"], found["layers_per_iteration"]) == (model, str(found["k"] + ties))
    assert sum(found["sizes"]) == run("code info c.stim --json").json["models"][model]["checks"]
    assert (
        run("export c.json --code c.stim -o c.txt").status
        == run("export c.json --code c.stim -o c.v").status
        == 0
    )
    for cover in ("c.json", "c.txt"):
        assert run("verify c.stim --json", cover).json["model"] == model
    assert run("latency c.stim c.json --json").json[2]["cycles_per_iteration"] == 2 * (found["k"] + ties)
    [point] = run("simulate c.stim --cover c.json --retries 10 --shots 3000 --json").json
    assert point["setup"]["model"] == model and 0 < point["rate_per_block"] < 0.05


def test_a_cover_of_another_model_is_named(circuit, run):
    run("search c.stim --model split --t 1 --time-limit 1 -o c.json")
    assert "for a split model" in run("simulate c.stim --cover c.json --model full").refusal
    assert "--model basis" in run("export c.json --code c.stim --format golden -o g.json").refusal


def test_the_hint_comes_once_and_only_unasked(circuit, run):
    options = "--schedule serial --shots 9"
    assert run("compare c.stim --retries 0 --retries 1", options).err.count("--model split") == 1
    assert "hint" not in run("simulate c.stim --model full", options).err
    assert "hint" not in run("simulate rep3 --p 0.1", options).err


def test_simulate_takes_a_prior_for_each_bit(run):
    np.savetxt("priors.txt", [0.01, 0.3, 0.3])
    [point] = run("simulate rep3 --priors priors.txt --rule sum-product --shots 4e4 --json").json
    # The first bit is surer than the others together, so the decoder errs exactly when that one flips.
    assert point["rate_per_block"] == pytest.approx(0.01, abs=0.002)
    assert "not both" in run("simulate rep3 --priors priors.txt --p 0.1").refusal
