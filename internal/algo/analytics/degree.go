package analytics

// Degrees returns the number of each node's edges, and the sum of their weights.
// With graph.Both a self loop counts twice.
func (g *Graph) Degrees() (degrees []int64, strengths []float64, err error) {
	defer catch(&err)
	g.listNodes()
	degrees, strengths = allocate[int64](g, g.slots), allocate[float64](g, g.slots)
	g.sweep("counting edges", func(w *worker, c chunk) {
		for v := range g.members.within(c) {
			for _, side := range g.forward {
				_, edges := w.row(v, side)
				degrees[v] += int64(len(edges))
				for _, edge := range edges {
					strengths[v] += g.readWeight(edge)
				}
			}
		}
	})
	return degrees, strengths, nil
}
