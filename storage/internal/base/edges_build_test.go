package base

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/vfs"
)

// A sample is a graph with a hub, loops, parallel edges, and free and reused slots.
type sample struct {
	states []ident.State
	edges  []ident.Edge
	free   []uint32
	rows   [2][][]ident.Link
}

func newSample() *sample {
	const nodes, edges = 40, 300
	random := rand.New(rand.NewPCG(3, 4))
	s := &sample{states: []ident.State{ident.Retired}, edges: []ident.Edge{{State: ident.Retired}}}
	s.rows = [2][][]ident.Link{make([][]ident.Link, nodes), make([][]ident.Link, nodes)}
	var live []uint32
	for slot := uint32(1); slot < nodes; slot++ {
		if s.states = append(s.states, ident.State(1+slot%3)); s.states[slot].Live() {
			live = append(live, slot)
		}
	}
	for slot := uint32(1); slot < edges; slot++ {
		e := ident.Edge{State: ident.State(1 + slot%3)}
		if !e.State.Live() {
			s.edges, s.free = append(s.edges, e), append(s.free, slot)
			continue
		}
		e.From, e.To, e.Type = live[random.IntN(len(live))], live[random.IntN(2)*random.IntN(len(live))], ident.Token(1+random.IntN(3))
		s.edges = append(s.edges, e)
		s.rows[0][e.From] = append(s.rows[0][e.From], ident.NewLink(s.states[e.To].ID(e.To), e.Type, e.State.ID(slot)))
		s.rows[1][e.To] = append(s.rows[1][e.To], ident.NewLink(s.states[e.From].ID(e.From), e.Type, e.State.ID(slot)))
	}
	for _, row := range slices.Concat(s.rows[0], s.rows[1]) {
		slices.SortFunc(row, ident.Link.Compare)
	}
	return s
}

func (s *sample) build(t *testing.T, window uint64) (*Base, error) {
	links := slices.Concat(s.rows[0]...)
	vacant := slices.DeleteFunc(slices.Clone(s.edges), func(e ident.Edge) bool { return e.State.Live() })
	source := EdgeSource{
		Slots: uint32(len(s.edges)), Count: uint64(len(links)), Types: 3, Window: window,
		Row: func(slot uint32) (start, end uint64) {
			start = uint64(len(slices.Concat(s.rows[0][:slot]...)))
			return start, start + uint64(len(s.rows[0][slot]))
		},
		Node: func(i uint64) uint64 { return links[i].Node() },
		Tag:  func(i uint64) uint64 { return links[i].Tag() },
		Vacant: func() (state ident.State) {
			if len(vacant) > 0 {
				state, vacant = vacant[0].State, vacant[1:]
			}
			return state
		},
	}
	return Build(t.Context(), vfs.OS{}, t.TempDir(), nil, func(b *Builder) error {
		err := errors.Join(b.Nodes(s.states, func(func(uint32, string)) error { return nil }), b.Edges(source))
		for table := range TableCount {
			err = errors.Join(err, b.Table(table, func(AddValue) error { return nil }))
		}
		return err
	})
}

func TestEdgesAreTheSameWithAnyWindow(t *testing.T) {
	s := newSample()
	for _, window := range []uint64{0, 1, 2, 7, 100, 150, 299} {
		b, err := s.build(t, window)
		if err != nil {
			t.Fatalf("window %d: %v", window, err)
		}
		if !slices.Equal(b.Edges, s.edges) || !slices.Equal(b.FreeEdges, s.free) {
			t.Errorf("window %d: the table of edges is %v, and %v are free", window, b.Edges, b.FreeEdges)
		}
		for direction, rows := range s.rows {
			for slot, want := range rows {
				var got []ident.Link
				nodes, tags := b.Rows[direction].Row(uint32(slot))
				for i := range nodes {
					got = append(got, ident.Link{nodes[i], tags[i]})
				}
				if !slices.Equal(got, want) {
					t.Errorf("window %d, direction %d: row %d is %x, want %x", window, direction, slot, got, want)
				}
			}
		}
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestImpossibleEdgesAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(row []ident.Link){
		"a dead target":     func(row []ident.Link) { row[0][0] += 1 << 32 },
		"a target too high": func(row []ident.Link) { row[len(row)-1][0] = 4000 },
		"no type":           func(row []ident.Link) { row[0][1] = row[0].Edge() },
		"out of order":      func(row []ident.Link) { row[0], row[1] = row[1], row[0] },
		"a shared slot":     func(row []ident.Link) { row[0] = ident.NewLink(row[0].Node(), row[0].Type(), row[len(row)-1].Edge()) },
	} {
		s := newSample()
		spoil(slices.MaxFunc(s.rows[0], func(a, b []ident.Link) int { return len(a) - len(b) }))
		if _, err := s.build(t, 7); !errors.Is(err, ErrInconsistent) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
