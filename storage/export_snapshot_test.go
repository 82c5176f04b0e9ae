package storage_test

import (
	"maps"
	"path/filepath"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func TestExportOpensAndRestoresAsTheSameGraph(t *testing.T) {
	source, dir, scratch := newReplica(t), filepath.Join(t.TempDir(), "export"), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	source.addUsers(3)
	check(t, source.define(onUsers("by_n", graph.Unique, "n")))
	view := source.view()
	check(t, view.Export(t.Context(), dir, storage.ExportOptions{}))
	before := filesIn(t, dir)

	stream, err := source.Stream(t.Context(), view.Reader)
	check(t, err)
	streamed, err := storage.OpenExportStream(t.Context(), stream)
	check(t, err)
	check(t, stream.Close())
	opened, err := storage.OpenExport(t.Context(), dir)
	check(t, err)
	for _, export := range []*storage.Export{streamed, opened} {
		if export.NodeCount() != 3 || len(export.Schema()) != 1 || export.Position().Revision != view.Position().Revision {
			t.Errorf("got %d nodes and the schema %v at %+v", export.NodeCount(), export.Schema(), export.Position())
		}
		check(t, export.Close())
	}

	restored := filepath.Join(filepath.Dir(dir), "restored")
	check(t, restore(t, restored, dir, 0))
	if openAt(t, restored).hash() != source.hash() {
		t.Error("the restored graph differs")
	}
	if !maps.Equal(before, filesIn(t, dir)) {
		t.Error("reading the export changed it")
	}

	damage(t, filepath.Join(dir, "properties.bin"))
	_, err = storage.OpenExport(t.Context(), dir)
	wantError(t, err, storage.ErrDamaged, "properties.bin")
	if left, _ := filepath.Glob(filepath.Join(scratch, "graft-*")); len(left) > 0 {
		t.Errorf("%q was left behind", left)
	}
}
