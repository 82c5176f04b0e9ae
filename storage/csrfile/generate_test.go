package csrfile_test

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/csrfile"
)

func TestGeneratorMatchesGoGraph(t *testing.T) {
	eachFixture(t, "csr-generated", func(t *testing.T, path string, _ fixture) {
		want, err := os.ReadFile(path)
		check(t, err)
		offsets, targets, err := csrfile.Generate(csrfile.Recipe{Vertices: 12, Edges: 30, Seed: 42})
		check(t, err)
		if !bytes.Equal(encode(t, offsets, targets, csrfile.NoWeights, nil), want) {
			t.Error("the generated file differs")
		}
	})
}

func TestGeneratedShapes(t *testing.T) {
	for recipe, want := range map[csrfile.Recipe][3]int{ // offsets, edges, distinct targets
		{}:                      {1, 0, 0},
		{Vertices: 1, Edges: 9}: {257, 1, 1},
		{Vertices: 1, Edges: 9, Multigraph: true}:       {257, 9, 1},
		{Vertices: 257, Edges: 20000, Multigraph: true}: {513, 20000, 257},
	} {
		offsets, targets, err := csrfile.Generate(recipe)
		check(t, err)
		s, err := csrfile.Parse(encode(t, offsets, targets, csrfile.NoWeights, nil))
		check(t, err)
		check(t, s.Validate())
		distinct := slices.Compact(slices.Sorted(slices.Values(targets)))
		if got := [3]int{len(offsets), len(targets), len(distinct)}; got != want {
			t.Errorf("%+v gives %v, want %v", recipe, got, want)
		}
	}
	_, _, err := csrfile.Generate(csrfile.Recipe{Edges: 1})
	wantError(t, err, csrfile.ErrInvalidInput)
}
