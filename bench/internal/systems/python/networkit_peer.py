"""NetworKit, on every core."""

import networkit
from library import Library, Values, read_edges
from worker import serve


class NetworKit(Library):
    def open(self, nodes: int, path: str) -> None:
        edges = read_edges(path)
        # Sorted rows are quicker to follow.
        edges = edges[(edges[:, 0].astype("uint64") << 32 | edges[:, 1]).argsort()]
        ends = edges[:, 0].astype("uint64"), edges[:, 1].astype("uint64")
        self.graph = networkit.Graph(nodes, directed=True)
        self.graph.addEdges(ends)
        self.weighted = networkit.Graph(nodes, weighted=True, directed=True)
        self.weighted.addEdges((edges[:, 2].astype("float64"), ends))

    def search(self, source: int) -> Values:
        search = networkit.distance.BFS(self.graph, source, storePaths=False).run()
        return lambda: search.getDistances()

    def shortest_paths(self, source: int) -> Values:
        search = networkit.distance.Dijkstra(self.weighted, source, storePaths=False).run()
        return lambda: search.getDistances()

    def components(self) -> Values:
        components = networkit.components.WeaklyConnectedComponents(self.graph).run()
        return lambda: components.getPartition().getVector()

    def page_rank(self, damping: float, iterations: int, tolerance: float) -> Values:
        sinks = networkit.centrality.SinkHandling.DistributeSinks
        ranking = networkit.centrality.PageRank(self.graph, damp=damping, tol=tolerance, distributeSinks=sinks)
        ranking.norm = networkit.centrality.Norm.L1_NORM
        ranking.maxIterations = iterations
        ranking.run()
        return lambda: ranking.scores()


serve(NetworKit())
