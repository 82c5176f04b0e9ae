package jsonl_test

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
)

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{
		ada + "\n" + knows, knows, "[" + ada + "," + knows + "]", `{"nodes":{"0":` + ada + `},"rels":{}}`,
		`{"nodes":[{"name":"a","label":"b"}],"links":[{"source":0,"target":0}]}`, `{"id":1}{"from":1,"to":1}`,
		`{"type":"node","id":"1","key":null,"labels":[],"properties":{"a":["AQ=="]},"types":{"a":["bytes"]},"schema":[{"kind":"index","label":"A","name":"a","properties":["a"]}]}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		wantClass := func(err error) {
			if !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
				t.Fatalf("the error %v has no class", err)
			}
		}
		records, _, err := readFile(t, save(t, content), format.ReadOptions{})
		if err != nil {
			wantClass(err)
		}
		for _, r := range records {
			if r.Bad != nil {
				wantClass(r.Bad)
			} else if err := foreign.Check(r); err != nil || r.IsEdge && (r.From == "" || r.To == "") || !r.IsEdge && r.Node == "" {
				t.Fatalf("%+v is no valid record: %v", r, err)
			}
		}
	})
}
