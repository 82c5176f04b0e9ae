"""igraph, whose calls always end by making a Python list."""

import igraph
from library import Library, Values, read_edges
from worker import serve


class IGraph(Library):
    def open(self, nodes: int, path: str) -> None:
        edges = read_edges(path)
        self.graph = igraph.Graph(n=nodes, edges=edges[:, :2].astype("int64"), directed=True)
        self.weights = edges[:, 2].tolist()

    def search(self, source: int) -> Values:
        distances = self.graph.distances(source)
        return lambda: distances[0]

    def shortest_paths(self, source: int) -> Values:
        costs = self.graph.distances(source, weights=self.weights, algorithm="dijkstra")
        return lambda: costs[0]

    def components(self) -> Values:
        # The base class leaves out building a clustering in Python.
        membership = igraph.GraphBase.connected_components(self.graph, "weak")
        return lambda: membership

    def page_rank(self, damping: float, _iterations: int, _tolerance: float) -> Values:
        """PRPACK always solves to a tolerance of 1e-10."""
        scores = self.graph.pagerank(damping=damping)
        return lambda: scores


serve(IGraph())
