"""Signals, full disks and folders that take no files."""

import errno
import os
import signal
import tempfile
from pathlib import Path

import pytest

from layercover import decoders, layering
from layercover.cli.commands import search
from layercover.decoders.floors import sequence_search as choosing


def signalling_before(function, number):
    def call(*arguments, **options):
        os.kill(os.getpid(), number)
        return function(*arguments, **options)

    return call


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_choice_leaves_the_earlier_file(run, monkeypatch, number):
    Path("best.json").write_text("earlier")
    monkeypatch.setattr(choosing, "count_connected", signalling_before(choosing.count_connected, number))
    result = run("floor bb72 --choose-sequence -o best.json")
    assert result.status == 130 and Path("best.json").read_text() == "earlier"
    assert layering.verify("bb72", layering.load_cover("best-interrupted.json"))


def test_sigterm_saves_a_search_but_never_over_a_better_cover(run, monkeypatch):
    layering.paper_b1_cover().save("good.json")
    good = Path("good.json").read_text()
    monkeypatch.setattr(search, "_progress", signalling_before(search._progress, signal.SIGTERM))  # noqa: SLF001
    for name in ("new.json", "good.json"):
        assert run("search b1 --workers 1 -o", name).status == 130
    assert Path("good.json").read_text() == good
    assert sorted(os.listdir()) == ["good-interrupted.json", "good.json", "new.json"]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("search rep5 -o out.json", "Best:"),
        ("floor rep5 --p 0.1 --save-failures out.npy", "smallest errors"),
        ("decode rep5 --p 0.1 --syndromes s.01 -o out.npy", "1 shots"),
        ("simulate rep5 --p 0.1 --shots 100 -o out.csv", "not converged"),
    ],
)
def test_a_disk_that_fills_up_does_not_swallow_the_result(run, monkeypatch, line, shown):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("s.01").write_text("0100\n")
    run("simulate rep5 --p 0.2 --shots 10 -o out.csv")
    monkeypatch.setattr(os, "fsync", full)
    result = run(line)
    assert result.status == 2 and shown in result.out and f"{line.split()[-1]}: No space" in result.err


@pytest.mark.parametrize(
    "line", ["search b1 -o old.json", "search b1 --save-all all", "rtl b1 --p 0.1 -o out"]
)
def test_a_folder_that_takes_no_files_is_refused_before_the_work(run, monkeypatch, line):
    def denied_here(real=tempfile.TemporaryFile, **options):
        if Path(options.get("dir") or "/").resolve() == Path.cwd():
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(**options)

    Path("old.json").touch()
    monkeypatch.setattr(tempfile, "TemporaryFile", denied_here)
    assert line.split()[-1] in run(line).refusal


def test_results_on_a_file_system_without_flock(monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", missing)
    for shots in (100, 200):
        assert decoders.simulate("rep5", p=0.1, shots=shots, results="r.csv")[0].shots == shots


def test_a_plot_has_every_code_in_its_file(run, monkeypatch):
    figures = []
    monkeypatch.setattr("layercover.cli.runs.save_plot", lambda figure, path: figures.append(figure))
    for order in (6, 12):
        run("code bb x^3+y+y^2 y^3+x+x^2 -m 6 -o bb.json -l", str(order))
        run("simulate bb.json --p 0.04,0.05 --shots 500 -o r.csv --plot r.png")
    labels = [text.get_text() for text in figures[-1].axes[0].get_legend().get_texts()]
    assert [label.partition(":")[0] for label in labels] == ["bb [[72,12]]", "bb [[144,12]]"]


def test_odd_codes_are_remarked_on(run):
    remarks = run("code bb 1+x^5+y y^2+x^3+x -l 5 -m 5 -o c.json").err
    assert "both 1, and cancel" in remarks and "k = 0" in remarks
    assert "2 disconnected copies of length 14" in run("code gb 0,2,6 0,4,12 -l 14 -o c.json").err
    assert "warning" not in run("code info bb72").err


def test_help_puts_the_usual_options_first(run):
    usual, _, rest = run("simulate --help").out.partition("The noise:")
    assert "--shots N" in usual and "--margin" not in usual and "Sliding windows:" in rest
