"""GraphML, through networkx."""

import io

from ...support import InputError, first_line
from ..graphs import ConflictGraph, from_networkx, graph_of
from ..matrix import Matrix


def read(data: bytes) -> ConflictGraph:
    """Vertices named 0..m − 1 keep their numbers."""
    from xml.etree.ElementTree import ParseError

    import networkx

    try:
        graph = networkx.read_graphml(io.BytesIO(data))
    except (ParseError, networkx.NetworkXException, ValueError, LookupError, TypeError) as error:
        raise InputError(f"not readable as GraphML ({first_line(error)})") from None
    numbers = {str(number): number for number in range(len(graph))}
    return from_networkx(networkx.relabel_nodes(graph, numbers) if set(graph) == set(numbers) else graph)


def write(matrix: Matrix) -> bytes:
    """The matrix's conflict graph."""
    import networkx

    graph, file = networkx.empty_graph(matrix.shape[0]), io.BytesIO()
    graph.add_edges_from(graph_of(matrix).edges.tolist())
    networkx.write_graphml(graph, file)
    return file.getvalue()
