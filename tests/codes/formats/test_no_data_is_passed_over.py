"""A line that holds data is read, or refused by its number. It is never taken for a title."""

from pathlib import Path

import numpy as np
import pytest
import stim
from small_codes import EIGHT

from layercover import codes

CELLS = "\n".join(",".join(letter.replace("I", "") for letter in string) for string in EIGHT)
SPARSE = [" ".join(f"{letter}{qubit}" for qubit, letter in enumerate(own) if letter != "I") for own in EIGHT]
HALVES = [stim.PauliString(string).to_numpy() for string in EIGHT]


@pytest.mark.parametrize(
    "text",
    [
        CELLS,
        "q0;q1;q2;q3;q4;q5;q6;q7\n" + CELLS.replace(",", ";"),
        "\n".join(f"+,{line}" if number % 2 else f",{line}" for number, line in enumerate(CELLS.split("\n"))),
        "\n".join(f"{string}  # number {number}" for number, string in enumerate(EIGHT)),
        "\n".join(EIGHT) + "\n# that is all",
        "the_generators_of_my_code = [" + ",\n".join(map(repr, EIGHT)) + "]",
        "first of them: " + "\n".join(EIGHT),
        np.array2string(np.array(EIGHT), max_line_width=30),
        repr(np.array(EIGHT)),
        "\n".join(SPARSE),
        "\n".join(string.replace(" ", "*") for string in SPARSE),
        repr(SPARSE),
        "\n".join("[" + "|".join(" ".join(map(str, half * 1)) for half in halves) + "]" for halves in HALVES),
        "\n".join("|".join("".join(map(str, half * 1)) for half in halves) for halves in HALVES),
    ],
)
def test_generators(text):
    Path("code.txt").write_text(text)
    assert codes.load("code.txt").generators == EIGHT


def test_sparse_generators_in_python_and_numbered_from_one():
    assert codes.load(SPARSE).generators == EIGHT
    with pytest.warns(codes.InputWarning, match="from 1"):
        assert codes.load(["X1 Z2", "Z1 X2"]).generators == ["XZ", "ZX"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("XXXXXXXX is the first of the generators\n" + "\n".join(EIGHT[1:]), "line 1"),
        ("X0 X1 X2 X3 comes before the other one\nZ0 Z1 Z2 Z3", "line 1"),
        ("X,Z,Z,X,\nX,Z,Z\nX,,X,Z,Z", "line 2"),
        ("X0 Z0\nZ1 Z2", "twice"),
        ("[1 0 0|0 1]\n[0 1 0|1 0]", "remove the bars"),
        ("1100 first\n0110\n0011", "line 1"),
        ("the first row is this one, 1 1 0 0\n0 1 1 0\n0 0 1 1", "line 1"),
    ],
)
def test_doubtful_lines_are_refused(run, text, cause):
    Path("code.txt").write_text(text)
    assert cause in run("code info code.txt").refusal


def test_a_list_of_supports_with_words_on_its_first_line(run):
    Path("code.txt").write_text("0 1 2 first\n2 3 4\n4 5 0")
    assert "line 1" in run("code info code.txt --read-as supports").refusal
    Path("code.txt").write_text("0 1 2 # first\n2 3 4\n4 5 0")
    assert codes.load("code.txt", read_as="supports").hx.shape == (3, 6)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.01", "0100 # the first\n0011\n"),
        ("s.txt", "0 1 0 0#first\n0 0 1 1"),
        ("s.csv", "D3,D1,D0,D2\n0,1,0,0\n1,0,0,1\n"),
        ("s.csv", "shot,check 4,check 2,check 1,check 3\n0,0,1,0,0\n1,1,0,0,1\n"),
    ],
)
def test_shots(run, name, text):
    Path(name).write_text(text)
    run("decode rep5 --p 0.1 -o e.npy --syndromes", name)
    assert np.load("e.npy").tolist() == [[1, 1, 0, 0, 0], [0, 0, 0, 1, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0,4\n0,4\n0,4\n0,01\n1e-2",
        "prior\n0,4\n0,4\n0,4\n0,01\n0,01\n",
        ",0\n0,0.4\n1,0.4\n2,0.4\n3,0.01\n4,0.01\n",
        "q4,q3,q2,q1,q0\n0.01,0.01,0.4,0.4,0.4",
    ],
)
def test_priors(text):
    Path("p.csv").write_text(text)
    assert codes.load_priors("p.csv").for_decoder(codes.load("rep5")).tolist() == [0.4, 0.4, 0.4, 0.01, 0.01]


def test_priors_with_a_column_for_each_pauli(run):
    Path("eight.txt").write_text("\n".join(EIGHT))
    code = codes.load("eight.txt")
    Path("p.csv").write_text("pX,pZ\n" + "0.001,0.1\n" * 8)
    assert codes.load_priors("p.csv").for_decoder(code).tolist() == [0.1] * 8 + [0.001] * 8
    Path("p.csv").write_text("qubit;Z;Y;X\n" + "".join(f"{qubit};0,03;0,02;0,01\n" for qubit in range(8)))
    assert codes.load_priors("p.csv").for_noise(code).tolist() == [[0.01, 0.02, 0.03]] * 8
    tabled, shared = (
        run("simulate eight.txt --shots 20000 --json", noise).json[0]["rate_per_block"]
        for noise in ("--priors p.csv", "--p 0.06 --pauli 1,2,3")
    )
    assert tabled == pytest.approx(shared, rel=0.15)
    Path("p.csv").write_text("0.001,0.1\n" * 8)
    assert "header" in run("simulate eight.txt --priors p.csv").refusal


@pytest.mark.parametrize("text_format", ["01", "hits", "dets"])
@pytest.mark.parametrize("name", ["s.b8", "s.r8"])
def test_text_under_a_binary_name(run, surface, text_format, name):
    surface(3, 4).to_file("c.stim")
    surface(3, 4).compile_detector_sampler(seed=0).sample_write(400, filepath=name, format=text_format)
    line = f"decode c.stim --syndromes {name} --predictions o.01"
    assert f"--in-format {text_format}" in run(line).refusal
    assert run(line, "--json --in-format", text_format).json["shots"] == 400


@pytest.mark.parametrize("form", ["01", "b8", "r8", "hits", "dets"])
def test_observables_before_the_detectors(run, surface, form):
    circuit = surface(3, 3, 0.02)
    circuit.to_file("c.stim")
    for flag in ("prepend", "append"):
        sampler = circuit.compile_detector_sampler(seed=0)
        sampler.sample_write(600, filepath=f"{flag}.{form}", format=form, **{f"{flag}_observables": True})
    first, last = (
        run(f"decode c.stim --syndromes {flag}.{form} --observables-{flag}ed --json").json
        for flag in ("prepend", "append")
    )
    assert first == last and 0 < first["mistakes"] < 200
    if form in ("01", "b8"):
        refusal = run(f"decode c.stim --syndromes prepend.{form} --predictions o.01").refusal
        assert "--observables-appended" in refusal and "--observables-prepended" in refusal


@pytest.mark.parametrize("name", ["s.01", "s.b8", "s.r8", "s.hits", "s.dets", "s.txt", "s.npy"])
def test_a_file_of_no_shots(run, name):
    np.save(name, np.zeros((0, 4), np.uint8)) if name == "s.npy" else Path(name).touch()
    assert run("decode rep5 --p 0.1 -o e.npy --json --syndromes", name).json["shots"] == 0
    assert np.load("e.npy").shape == (0, 5)
