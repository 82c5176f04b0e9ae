package exchange_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

type files map[string]string

// enter makes the files in a new working folder. When the test ends, nothing may be left in $TMPDIR.
func (f files) enter(t *testing.T) (temporary string) {
	t.Helper()
	temporary = t.TempDir()
	t.Chdir(t.TempDir())
	t.Setenv("TMPDIR", temporary)
	t.Cleanup(func() { foreigntest.Equal(t, []string{}, namesIn(t, temporary)) })
	for name, contents := range f {
		foreigntest.Check(t, os.MkdirAll(filepath.Dir(name), 0o700))
		foreigntest.Check(t, os.WriteFile(name, []byte(contents), 0o600))
	}
	return temporary
}

func namesIn(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	foreigntest.Check(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // A buffer takes everything.
	w.Close()
	return packed.String()
}

func zstded(text string) string { return string(zstd.EncodeTo(nil, []byte(text))) }

func open(t *testing.T, opts exchange.ReadOptions, args ...string) exchange.Inputs {
	t.Helper()
	inputs, err := exchange.Open(t.Context(), args, opts)
	foreigntest.Check(t, err)
	t.Cleanup(func() { foreigntest.Check(t, inputs.Close()) })
	return inputs
}

// wantRefusal requires Open to fail with each of the texts, and with no temporary path.
func wantRefusal(t *testing.T, opts exchange.ReadOptions, args []string, texts ...string) {
	t.Helper()
	inputs, err := exchange.Open(t.Context(), args, opts)
	if err == nil {
		t.Fatalf("%q opened: %v", args, inputs.Close())
	}
	if foreigntest.WantLines(t, []string{err.Error()}, texts...); strings.Contains(err.Error(), "graft-input") {
		t.Errorf("the error has a temporary path: %v", err)
	}
}

// wantElements compares the inputs with words such as key/Label and from>to/TYPE.
func wantElements(t *testing.T, inputs exchange.Inputs, want string) {
	t.Helper()
	var got []string
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		for _, input := range inputs {
			foreigntest.Check(t, input.ReadRows(t.Context(), part, func(r *format.Row) error {
				if r.IsEdge {
					got = append(got, strings.TrimSuffix(fmt.Sprintf("%s>%s/%s", r.From, r.To, r.Type), "/"+format.DefaultEdgeType))
				} else {
					got = append(got, strings.Join(append([]string{string(r.Node)}, r.Labels...), "/"))
				}
				return r.Bad
			}))
		}
	}
	foreigntest.Equal(t, want, strings.Join(got, " "))
}

func paths(inputs exchange.Inputs) (paths []string) {
	for _, input := range inputs {
		paths = append(paths, filepath.ToSlash(input.Path))
	}
	return paths
}
