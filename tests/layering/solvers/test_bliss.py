"""Looking for automorphisms can always be stopped."""

import os
import signal
import threading
import time
from pathlib import Path

import networkx
import pytest

from layercover import layering
from layercover.layering.solvers.symmetry import bliss
from layercover.support import InputWarning


@pytest.fixture
def endless(monkeypatch):
    """An igraph that never answers, which the helper process finds first."""
    Path("igraph.py").write_text("import os, time\nopen('pid', 'w').write(str(os.getpid()))\ntime.sleep(900)")
    monkeypatch.syspath_prepend(Path.cwd())


def assert_it_is_gone():
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_the_generators_are_automorphisms():
    graph = networkx.convert_node_labels_to_integers(networkx.hypercube_graph(7))
    found = bliss.generators(list(map(list, graph.edges)), [0] * 128, 60, lambda: True)
    assert found and all(graph.has_edge(image[u], image[v]) for image in found for u, v in graph.edges)


def test_the_time_limit_holds(endless):
    with pytest.warns(InputWarning, match="symmetries"):
        found = layering.search("a1", time_limit=2, workers=1)
    assert not found.repeatable and layering.verify("a1", found.cover)
    assert_it_is_gone()


def test_ctrl_c_holds(endless):
    def interrupt_once_it_runs():
        while not Path("pid").exists() or not Path("pid").read_text():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_it_runs, daemon=True).start()
    assert layering.search("a1", time_limit=900).interrupted
    assert_it_is_gone()
