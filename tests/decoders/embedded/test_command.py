import subprocess
from pathlib import Path

import numpy as np
import pytest

from layercover import codes, decoders, layering
from layercover.decoders import Settings, generate_c

STRICT = ("-O2", "-Wall", "-Wextra", "-pedantic", "-Werror")


def events_of(circuit, shots):
    return circuit.compile_detector_sampler(seed=1).sample(shots).astype(np.uint8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "options", "orbit"),
    [
        ("b1", "--p 0.065 --retries 3 --iterations 12", 63),
        ("c.stim", "--model full --retries 5 --iterations 5", None),
        ("c.stim", "--model basis --retries 5 --iterations 4 --step-limit 70", None),
        ("c.stim", "--model split --retries 9 --iterations 4 --answers 2", None),
        ("c.stim", "--model basis --window 4 --retries 3 --ends middle", None),
        ("c.stim", "--model split --window 4 --retries 3 --iterations 5", None),
        ("toric.dem", "--model split --retries 3 --iterations 4 --step-limit 300", 4),
    ],
)
def test_gcc_and_clang_give_the_answers_of_decode_on_10000_shots(run, surface, in_c, source, options, orbit):
    surface(3, 8).to_file("c.stim")
    if source == "toric.dem":
        Path(source).write_text(codes.dem_text(decoders.memory_model("toric4", "uniform", 0.004, rounds=3)))
    code = codes.load(source)
    rates = 0.065 if source == "b1" else code.priors
    errors = np.random.default_rng(0).random((10_000, code.bits), np.float32) < rates
    np.save("s.npy", shots := (code.hx @ errors.view(np.uint8).T).T & 1)
    facts = run("embed", source, options, "-o out --name d --json").json
    assert facts["orbit"] is None if orbit is None else facts["orbit"] >= orbit

    output = "--p 0.065 -o" if source == "b1" else "--predictions"
    counts = run("decode", source, "--syndromes s.npy --json", output, "a.npy", facts["decode_options"]).json
    written = decoders.Embedded(**facts | {"files": tuple(map(Path, facts["files"])), "model": None})
    for build in ("gcc native", "clang native"):
        found = in_c(written, build)(shots)
        assert np.array_equal(found["answer"], np.load("a.npy"))
        assert np.flatnonzero(~found["converged"]).tolist() == counts["not_converged_rows"]
        assert (found["steps"].mean(), found["cut_short"].sum()) == (
            counts["mean_steps"],
            counts["cut_short"],
        )
    assert found["steps"].max() > 4 * np.median(found["steps"]), "some shots should be hard"


@pytest.mark.slow
def test_cmake_builds_every_decoder_of_a_folder_and_their_tests_pass(run, surface, tool):
    surface(3, 6).to_file("c.stim")
    assert run("embed surface3 --p 0.1 --retries 2 --name code -o", ["a folder"]).status == 0
    assert (
        "one round at a time"
        in run("embed c.stim --model split --window 3 --name stream -o", ["a folder"]).out
    )
    for step in (
        ("cmake", "-S", ".", "-B", "build"),
        ("cmake", "--build", "build"),
        ("ctest", "--test-dir", "build"),
    ):
        done = tool(*step, cwd="a folder")
        assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stdout + done.stderr
    assert "0 tests failed out of 2" in done.stdout

    shots = events_of(surface(3, 6), 50)
    lines = "".join("".join(map(str, row)) + "\r\n" for row in shots)
    example = subprocess.run(["a folder/build/stream_example"], input=lines, capture_output=True, text=True)
    model = decoders.Decoder("c.stim", model="split", settings=Settings(arithmetic="fixed", window=3))
    assert (
        list(map(int, example.stdout.split()))
        == model.predict(model.decode_batch(shots).corrections).ravel().tolist()
    )
    short = subprocess.run(["a folder/build/code_example"], input="01\n", capture_output=True, text=True)
    assert short.returncode == 2 and "this line has 2" in short.stderr


def test_the_test_program_notices_a_wrong_decoder(tool):
    generate_c("toric5", None, "out", error_rate=0.08, name="d")
    for factor, verdict in (("56, 60", "PASS"), ("56, 50", "FAIL")):
        tables = Path("out/d_tables.h")
        tables.write_text(tables.read_text().replace("56, 60\n", f"{factor}\n"))
        assert tool("gcc", "-std=c11", "out/d.c", "out/d_test.c", "-o", "test").returncode == 0
        ran = tool("./test")
        assert (ran.returncode == 0) == (verdict == "PASS") and verdict in ran.stdout


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_two_decoders_link_into_one_cpp_program_with_no_other_library(surface, tool, compiler):
    generate_c("rep5", None, ".", error_rate=0.1, name="class")
    generate_c(surface(3, 6), None, ".", name="first", settings=Settings(arithmetic="fixed", window=3))
    Path("main.cpp").write_text(
        '#include "class.h"\n#include "first.h"\n'
        "static class_state one;\nstatic first_state other;\n"
        "int main() { class_init(&one); first_init(&other);\n"
        "  uint8_t syndrome[] = {0, 255, 1, 0}, answer[CLASS_ANSWER_BITS];\n"
        "  return !(class_decode(&one, syndrome, answer).converged && answer[2] == 1); }\n"
    )
    assert (
        tool("gcc", "-std=c11", *STRICT, "-fno-stack-protector", "-c", "class.c", "first.c").returncode == 0
    )
    needed = {line.split()[-1] for line in tool("nm", "-uA", "class.o", "first.o").stdout.splitlines()}
    assert needed <= {"memcpy", "memmove", "memset"}
    built = tool(compiler, "-std=c++11", *STRICT, "main.cpp", "class.o", "first.o", "-o", "main")
    assert (built.returncode, built.stderr, tool("./main").returncode) == (0, "", 0)


@pytest.mark.slow
def test_a_given_cover_is_kept_and_a_faster_one_is_mentioned(run):
    layering.search("b1", method="colouring", t=1).cover.save("given.json")
    said = run("embed b1 --p 0.02 --cover given.json -o out").out
    assert "Without --cover" in said and "--cover" not in said.split("exact model")[1]


@pytest.mark.slow
def test_a_cover_of_its_own_is_saved_and_can_be_given_back(run):
    Path("c.dem").write_text(codes.dem_text(decoders.memory_model("bb144", "uniform", 0.001, rounds=3)))
    facts = run("embed c.dem --model basis -o out --name d --json").json
    assert facts["decode_options"][-2:] == ["--cover", str(Path("out/d_cover.json").resolve())]
    assert run("verify c.dem out/d_cover.json").status == 0
    assert str(Path.cwd()) not in "".join(path.read_text() for path in Path("out").iterdir())
    again = run("embed c.dem -o out --name d --cover out/d_cover.json --json").json
    assert (again["orbit"], again["better_orbit"]) == (facts["orbit"], None)
    assert Path("out/d_cover.json").exists()


def test_a_name_stays_text_and_other_files_stay_as_they_are(run, tool):
    code = codes.load("rep5")
    code.name = "a */ b\n#error ??/"
    generate_c(code, None, "out", error_rate=0.1, name="d")
    assert tool("gcc", "-std=c11", "-Wall", "-Werror", "-fsyntax-only", "out/d.c").returncode == 0
    Path("out/CMakeLists.txt").write_text("mine")
    assert "CMakeLists.txt was not written by layercover" in run("embed rep5 --p 0.1 -o out").refusal
    assert Path("out/CMakeLists.txt").read_text() == "mine" and not Path("out/layercover_decoder.c").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("rep5 --p 0.1 --preset fast", "no preset, synthesis or OSD"),
        ("rep5 --p 0.1 --finish osd", "no preset, synthesis or OSD"),
        ("rep5 --p 0.1 --arithmetic float", "--arithmetic fixed"),
        ("rep5 --p 0.1 --schedule flooded", "--schedule layered"),
        ("rep5 --p 0.1 --area small", "--area plain"),
        ("rep5 --p 0.1 --message-bits 16", "--message-bits 15"),
        ("rep5 --p 0.1 --name 9lives", "a letter"),
        ("rep5 --p 0.1 --name string", "hide"),
        ("rep5 --p 0.1 --window 3", "rounds of a circuit"),
        ("rep5", "an error rate is needed"),
        ("toric3 --p 0.1 --model split", "only for a circuit"),
        ("blind.dem", "has none"),
        ("zeros.npy --p 0.1", "no ones"),
        ("c.stim --model split --window 3 --ends middle", "not for the split model"),
    ],
)
def test_what_c_cannot_do_is_refused(run, surface, options, cause):
    Path("blind.dem").write_text("error(0.1) D0 D1\nerror(0.1) D1\n")
    np.save("zeros.npy", np.zeros((2, 3), np.uint8))
    surface(3, 6).to_file("c.stim")
    refused = run("embed", options, "-o out")
    assert refused.status == 2 and cause in refused.err.splitlines()[-1] and not Path("out").exists()


def test_an_error_floor_is_warned_of():
    with pytest.warns(codes.InputWarning, match="error floor"):
        generate_c("bb72", None, "out", error_rate=0.02, settings=Settings(arithmetic="fixed", max_steps=2))
