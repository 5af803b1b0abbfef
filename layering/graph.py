"""The conflict graph: a vertex a check, and an edge where two checks share a bit."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..codes import Matrix, column_weights, load
from ..support import MAX_CONFLICT_EDGES, check_limit

if TYPE_CHECKING:
    import networkx

Graph: TypeAlias = sparse.csr_array
"""A symmetric boolean adjacency matrix with an empty diagonal and int32 indices."""

Indices: TypeAlias = NDArray[np.integer[Any]]


def conflicts(matrix: Matrix) -> Graph:
    weights, checks = column_weights(matrix), matrix.shape[0]
    pairs = min(int((weights * (weights - 1.0)).sum()), checks * (checks - 1)) // 2
    heaviest = f"bit {weights.argmax()} is in {weights.max():,} checks"
    check_limit(pairs, MAX_CONFLICT_EDGES, f"conflict edges ({heaviest})")
    # Booleans add by OR, so no number of shared bits can cancel or wrap.
    ones = matrix.astype(bool)
    return _without_loops(ones @ ones.T)


def _without_loops(adjacency: sparse.sparray) -> Graph:
    graph = sparse.csr_array(adjacency)
    graph.data = graph.indices != sources(graph)
    graph.eliminate_zeros()
    graph.indices, graph.indptr = (
        part.astype(np.int32, copy=False) for part in (graph.indices, graph.indptr)
    )
    return graph


def sources(graph: Graph) -> Indices:
    """The vertex at which each entry of ``graph.indices`` starts."""
    return np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))


def neighbours(graph: Graph, vertex: int) -> Indices:
    return graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]


def induced(graph: Graph, vertices: Indices) -> Graph:
    return _without_loops(graph[vertices][:, vertices])


def complement(graph: Graph) -> Graph:
    return _without_loops(~graph.toarray())


def quotient(graph: Graph, labels: Indices) -> Graph:
    """One vertex for each label, adjacent where their members are."""
    edges = (labels[sources(graph)], labels[graph.indices])
    return _without_loops(sparse.coo_array((graph.data, edges), shape=(labels.max() + 1,) * 2))


def dense_patch(graph: Graph, start: int, size: int) -> Indices:
    """Up to `size` vertices, grown from `start` by always adding the one with most neighbours inside."""
    inside, links = [start], np.zeros(graph.shape[0], np.int32)
    while len(inside) < size:
        links[inside[-1]] = -(2**30)
        links[neighbours(graph, inside[-1])] += 1
        if links[best := int(links.argmax())] <= 0:
            break
        inside.append(best)
    return np.sort(inside)


def conflict_graph(code: Any, checks: str = "x") -> "networkx.Graph":
    """The conflict graph in networkx. A layer is an independent set of it, and a decomposition a colouring.

    >>> list(conflict_graph([[1, 1, 0], [0, 1, 1], [0, 0, 1]]).edges)
    [(0, 1), (1, 2)]
    """
    import networkx

    edges = sparse.triu(conflicts(load(code).matrix(checks)))
    graph = networkx.empty_graph(edges.shape[0])
    graph.add_edges_from(zip(edges.row.tolist(), edges.col.tolist(), strict=True))
    return graph
