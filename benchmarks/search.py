"""The search as a whole process with its compiled code cached, beside networkx's DSATUR and gcol."""

import tempfile
from typing import Any

import gcol
import networkx
import numpy as np
from common import CORPUS, Process, command, have_corpus, main, row, timed
from scipy import sparse

from layercover import codes, layering


def shuffled(matrix: Any, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    return matrix[rng.permutation(matrix.shape[0])][:, rng.permutation(matrix.shape[1])]


def random_ldpc(checks: int, bits: int, seed: int) -> Any:
    """Columns of weight 3, or less where two ones fall together."""
    rng = np.random.default_rng(seed)
    rows = np.concatenate([rng.permutation(np.arange(bits) % checks) for _ in range(3)])
    return sparse.coo_array((np.ones(3 * bits, bool), (rows, np.tile(np.arange(bits), 3)))).tocsr()


def search_file(code: Any, *options: object) -> Process:
    with tempfile.TemporaryDirectory() as folder:
        codes.save(codes.load(code), path := f"{folder}/code.npz")
        return command("search", path, "--json", *options)


def outcome(done: Process) -> str:
    found = done.json
    proof = "optimal" if found["optimal"] else f"bound {found['lower_bound']}"
    return f"({found['t']}, {found['k']}, {found['balance']:.4g}), {proof}"


def colours(colouring: dict[int, int]) -> int:
    return len(set(colouring.values()))


def known_optima() -> None:
    """five shuffles of rows and columns each; the peers colour the first"""
    command("search", "c2")
    row("code", "options", "result", "median s", "worst s", "DSATUR", "gcol, 100,000 tabu steps")
    for name in ("b1", "c2"):
        matrices = [shuffled(codes.load(name).hx, seed) for seed in range(5)]
        graph = layering.conflict_graph(matrices[0])
        peers = [
            timed(lambda graph=graph: networkx.greedy_color(graph, "DSATUR")),
            timed(lambda graph=graph: gcol.node_coloring(graph, opt_alg=2, it_limit=100_000)),
        ]
        for options in ([], ["--t", "1"]):
            runs = [search_file(matrix, *options) for matrix in matrices]
            seconds = [run.seconds for run in runs]
            theirs = [f"{colours(found)} layers in {time:.1f} s" if options else "" for time, found in peers]
            row(
                name,
                " ".join(options),
                "; ".join({*map(outcome, runs)}),
                f"{np.median(seconds):.1f}",
                f"{max(seconds):.1f}",
                *theirs,
            )


def scale() -> None:
    """large matrices, with --time-limit 20"""
    row("matrix", "checks", "result", "searching, s", "whole process, s", "MB")
    product = codes.hypergraph_product(random_ldpc(275, 366, 0), random_ldpc(275, 366, 1))
    for label, code in (
        ("product of two random codes", product),
        ("the same, bare and shuffled", codes.Code(shuffled(product.hx, 0))),
        ("random, column weight 3", codes.Code(random_ldpc(10**6, 2 * 10**6, 2))),
    ):
        done = search_file(code, "--time-limit", 20)
        times = (f"{seconds:.1f}" for seconds in (done.json["seconds"], done.seconds))
        row(label, f"{code.hx.shape[0]:,}", outcome(done), *times, done.megabytes)


def circuits() -> None:
    """error models of memory circuits, with the default time limit"""
    if have_corpus():
        row("circuit", "result", "layers at t = 1", "seconds", "DSATUR")
        for path in sorted(CORPUS.glob("circuits/*.stim")):
            done = command("search", path, "--json")
            dsatur = colours(networkx.greedy_color(layering.conflict_graph(path), "DSATUR"))
            row(path.stem, outcome(done), done.json["trade_off"][0]["k"], f"{done.seconds:.1f}", dsatur)


if __name__ == "__main__":
    main(known_optima, scale, circuits)
