"""A cover's claims are about one matrix, and about one model of a circuit."""

from pathlib import Path

import networkx
import pytest

from layercover import codes, layering


def test_claims_go_when_the_matrix_changes(run):
    codes.save(codes.load(networkx.cycle_graph(7)), "ring.col")
    codes.save(codes.load(networkx.path_graph(7)), "path.col")
    assert run("search ring.col --t 1 -o ring.json --json").json["optimal"]
    assert "left out" in run("export ring.json --code path.col -o path.json").err
    with pytest.warns(codes.InputWarning, match="left out"):
        certified = layering.certify("path.col", layering.load_cover("ring.json"))
    for record in (layering.load_cover("path.json").record, certified.record):
        assert (record.optimal, record.lower_bound, record.witness) == (False, None, None)
    assert run("verify path.col path.json").status == 0


def test_claims_that_hold_of_the_new_matrix_stay():
    cover = layering.search("ring7").cover
    moved = layering.certify(layering.conflict_graph("ring7"), cover)
    assert moved.record.optimal and moved.record.fingerprint != cover.record.fingerprint


def test_a_false_claim_is_not_stamped_on_a_cover_that_names_no_matrix():
    Path("c.json").write_text('{"layers": [[0], [1], [2], [3]], "lower_bound": "4", "optimal": true}')
    with pytest.warns(codes.InputWarning, match="left out"):
        assert not layering.certify("rep5", layering.load_cover("c.json")).record.optimal


@pytest.mark.parametrize("model", codes.MODELS)
def test_verify_says_which_model_it_is_about(surface, run, model):
    surface().to_file("c.stim")
    run(f"search c.stim --model {model} --t 1 --effort 0.1 -o c.json")
    assert f"{model} model" in run("verify c.stim c.json --export-proof proof").out
    assert f"`{model}` model" in Path("proof/README.md").read_text()
    assert layering.verify("c.stim", layering.load_cover("c.json")).model == model
