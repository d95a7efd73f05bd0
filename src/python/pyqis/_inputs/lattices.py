"""Converts a list of edges, or a graph of another library, to the text of an edge list."""
from __future__ import annotations

from typing import Any

from .._errors import InputError
from .._types import InputBuffer
from .sites import Sites
from .tables import PendingInput, cannot_read


def read_graph(graph: Any) -> tuple[Any, list[Any], bool]:
    """Returns the edges, the nodes, and whether the edges carry data. Anything but a graph is a list of edges."""
    if hasattr(graph, "physical_qubits"):  # Qiskit
        return graph.get_edges(), list(graph.physical_qubits), False
    if hasattr(graph, "edge_list"):  # rustworkx
        return graph.edge_list(), list(graph.node_indices()), any(data is not None for data in graph.edges())
    if hasattr(graph, "adjacency"):  # NetworkX
        return graph.edges(), list(graph.nodes()), any(edge[2] for edge in graph.edges(data=True))
    return graph, [], False


def read_edges(thing: Any, sites: Sites) -> PendingInput:
    """Reads a graph, or a list of pairs of sites, each perhaps followed by the bond's class."""
    listed, nodes, has_data = read_graph(thing)
    try:
        edges = [tuple(edge) for edge in listed]
    except TypeError:
        edges = []
    if {len(edge) for edge in edges} not in ({2}, {3}):
        raise cannot_read(thing, "a lattice: give a name, a path, or pairs of sites")
    ends = [label for edge in edges for label in edge[:2]]
    if set(nodes) - set(ends):
        raise InputError(f"the node {next(iter(set(nodes) - set(ends)))!r} has no edge, and a lattice is made from "
                         "the edges alone. Remove it, or give the list of edges")
    if has_data:
        sites.warn("the weights and other data of the graph's edges are not used")
    sites.add_labels(nodes + ends)
    return lambda: InputBuffer("".join(" ".join(map(str, [sites.numbers[edge[0]], sites.numbers[edge[1]], *edge[2:]]))
                                       + "\n" for edge in edges).encode())
