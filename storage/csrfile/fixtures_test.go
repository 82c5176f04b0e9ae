package csrfile_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/csrfile"
)

type fixtureEdge struct {
	Src, Dst uint64 `json:",string"`
	Weight   map[string]string
}

type fixture struct {
	Input, Error string
	Meta         struct {
		Offsets    uint64             `json:"n_vertices,string"`
		Edges      uint64             `json:"n_edges,string"`
		Kind       csrfile.WeightKind `json:"weight_kind"`
		OffsetsAt  uint64             `json:"vertices_offset,string"`
		TargetsAt  uint64             `json:"edges_offset,string"`
		WeightsAt  uint64             `json:"weights_offset,string"`
		ChecksumAt uint64             `json:"crc_offset,string"`
	}
	Edges []fixtureEdge
}

func eachFixture(t *testing.T, pattern string, test func(t *testing.T, path string, want fixture)) {
	dirs, err := filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), pattern))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
			check(t, err)
			var want fixture
			check(t, json.Unmarshal(data, &want))
			test(t, filepath.Join(dir, want.Input), want)
		})
	}
}

func weightBits(s csrfile.Sections) []uint64 {
	var words []uint64
	for rest := s.Weights; len(rest) > 0; rest = rest[s.Kind.Size():] {
		var word [8]byte
		copy(word[:], rest[:s.Kind.Size()])
		words = append(words, binary.LittleEndian.Uint64(word[:]))
	}
	return words
}

func fixtureEdges(s csrfile.Sections) []fixtureEdge {
	format := map[csrfile.WeightKind]string{csrfile.Uint32: "%d", csrfile.Uint64: "%d", csrfile.Float32: "0x%08x", csrfile.Float64: "0x%016x"}[s.Kind]
	edges, weights := []fixtureEdge{}, weightBits(s)
	for row := range s.OffsetCount - 1 {
		for i := s.Offsets[row]; i < s.Offsets[row+1]; i++ {
			edge := fixtureEdge{Src: row, Dst: s.Targets[i]}
			if weights != nil {
				edge.Weight = map[string]string{s.Kind.String(): fmt.Sprintf(format, weights[i])}
			}
			edges = append(edges, edge)
		}
	}
	return edges
}

func TestFixturesReadAndRewrite(t *testing.T) {
	eachFixture(t, "csr-*", func(t *testing.T, path string, want fixture) {
		s, m := open(t, nil, path).Sections(), want.Meta
		check(t, s.Validate())
		header := csrfile.Header{
			Version: 1, OffsetCount: m.Offsets, EdgeCount: m.Edges, Kind: m.Kind,
			OffsetsAt: m.OffsetsAt, TargetsAt: m.TargetsAt, WeightsAt: m.WeightsAt, ChecksumAt: m.ChecksumAt,
		}
		if s.Header != header {
			t.Errorf("header is %+v, want %+v", s.Header, header)
		}
		if diff := cmp.Diff(want.Edges, fixtureEdges(s)); diff != "" {
			t.Errorf("edges (-want +got):\n%s", diff)
		}
		original, err := os.ReadFile(path)
		check(t, err)
		if !bytes.Equal(encode(t, s.Offsets, s.Targets, s.Kind, weightBits(s)), original) {
			t.Error("the rewritten file differs")
		}
	})
}

func TestBadFixtures(t *testing.T) {
	classes := map[string]error{"FileCorrupted": csrfile.ErrFileCorrupted, "HeaderInconsistent": csrfile.ErrHeaderInconsistent}
	eachFixture(t, "bad-csr-*", func(t *testing.T, path string, want fixture) {
		_, err := csrfile.Open(nil, path)
		if err == nil || !errors.Is(err, classes[want.Error]) || !strings.Contains(err.Error(), path+": offset ") {
			t.Errorf("got %v, want %s with the file and offset", err, want.Error)
		}
	})
}
