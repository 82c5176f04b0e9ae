package analytics

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQueueGivesTheCheapestFirst(t *testing.T) {
	random, g := rand.New(rand.NewPCG(1, 1)), &Graph{}
	for name, cost := range map[string]func(i int) int{
		"random": func(int) int { return random.IntN(1 << 20) }, "few costs": func(int) int { return random.IntN(3) },
		"falling": func(i int) int { return -i }, "low where sampled": func(i int) int { return i + 1<<20*min((i-1)%64, 1) },
	} {
		var q queue
		var held []float64
		for round, i := 0, 0; round < 4; round++ {
			for range 4097 {
				held, i = append(held, float64(cost(i))), i+1
				q.add(g, arrival{cost: held[len(held)-1]})
			}
			for slices.Sort(held); len(held) > 1000*(round%2); held = held[1:] {
				if size, got := q.len(), q.take(g).cost; got != held[0] || size != len(held) {
					t.Fatalf("%s: got %v of %d, want %v of %d", name, got, size, held[0], len(held))
				}
			}
		}
	}
}
