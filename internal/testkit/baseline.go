package testkit

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Recording reports whether `make baselines` is running.
func Recording() bool { return os.Getenv("GRAFT_RECORD") != "" }

// Promised returns the path of a file that records what releases have promised.
func Promised(name string) string {
	return filepath.Join(Root(), "internal", "promises", "testdata", name)
}

// KeepsPromises compares what the code offers, a line for each thing, with a promised file.
// A line that has gone always fails. A new one fails until it has been recorded.
func KeepsPromises(t testing.TB, name string, offered []string) {
	t.Helper()
	text, err := os.ReadFile(Promised(name))
	if err != nil && (!errors.Is(err, fs.ErrNotExist) || !Recording()) {
		t.Fatal(err)
	}
	offered = slices.Compact(slices.Sorted(slices.Values(offered)))
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if gone := without(promised, offered); gone != "" {
		t.Fatalf("programs may rely on these, which have gone or changed; see docs/compatibility.md:\n%s", gone)
	}
	if added := without(offered, promised); added != "" && !Recording() {
		t.Errorf("these are new; if they are to be kept for good, run `make baselines`:\n%s", added)
	} else if added != "" {
		if err := os.WriteFile(Promised(name), []byte(strings.Join(offered, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func without(lines, others []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) }), "\n")
}
