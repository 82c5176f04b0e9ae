package promises

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

const module = "github.com/graftdb/graft/"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A listed package is as `go list` describes it.
type listed struct {
	ImportPath, Name, Doc, Export string
	Imports, Deps, GoFiles        []string
}

func (p listed) folder() string { return strings.TrimPrefix(p.ImportPath, module) }

// noteSources makes go test's cache depend on the source files, since it does not see what `go list` reads.
func noteSources(t *testing.T) {
	check(t, filepath.WalkDir(testkit.Root(), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "bin", "node_modules", "graft-data", "chaos-runs"}, entry.Name()) {
			return fs.SkipDir
		} else if err == nil && strings.HasSuffix(path, ".go") {
			_, err = os.Stat(path)
		}
		return err
	}))
}

func list(t *testing.T, args ...string) (packages []listed) {
	noteSources(t)
	var complaint bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-json=ImportPath,Name,Doc,Export,Imports,Deps,GoFiles"}, args...)...)
	cmd.Dir, cmd.Stderr = testkit.Root(), &complaint
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &complaint)
	}
	for d := json.NewDecoder(bytes.NewReader(output)); d.More(); {
		var p listed
		check(t, d.Decode(&p))
		packages = append(packages, p)
	}
	return packages
}

// within returns the length of the longest of some folders that holds a package, or 0.
func within(folder string, folders string) (length int) {
	for outer := range strings.FieldsSeq(folders) {
		if strings.HasPrefix(folder+"/", outer+"/") {
			length = max(length, len(outer))
		}
	}
	return length
}

// layerOf returns -1 for a package that has no place. The longest folder decides.
func layerOf(folder string) int {
	layer, longest := -1, 0
	for i, folders := range []string{
		"internal/codec internal/sealed internal/large internal/loopback internal/portmux internal/certs internal/console api storage/vfs",
		"graph internal/chaos",
		"storage internal/wire internal/auth internal/planjson",
		"client fsm internal/algo internal/batch internal/exchange/exact internal/exchange/format internal/exchange/jsonvalue internal/exchange/text",
		"internal/cypher/value internal/cypher/temporal internal/cypher/fault",
		"replication internal/exchange",
		"internal/txn internal/cypher internal/load internal/backup",
		"internal/query internal/shell",
		"internal/bolt internal/httpapi",
		"internal/server",
		"internal/cli",
		"cmd examples",
		"internal/testkit internal/crashfs internal/testcluster internal/fakemember internal/e2e internal/promises drivers jepsen-lite",
	} {
		if length := within(folder, folders); length > longest {
			layer, longest = i, length
		}
	}
	return layer
}

func TestImportsRunOneWay(t *testing.T) {
	t.Parallel()
	// Also through others, these must not come to depend on those.
	barred := map[string]string{
		"client":                        "storage fsm replication",
		"internal/cypher internal/algo": "fsm replication client",
	}
	for _, p := range list(t, "./...") {
		if layerOf(p.folder()) < 0 {
			t.Errorf("%s is in no layer; give it one in layerOf", p.folder())
		} else if strings.HasSuffix(p.Name, "test") {
			continue // a helper of its parent's tests
		}
		for _, path := range p.Imports {
			if used, ours := strings.CutPrefix(path, module); ours && layerOf(used) > layerOf(p.folder()) {
				t.Errorf("%s imports %s, which is in a higher layer", p.folder(), used)
			}
		}
		for folders, others := range barred {
			at := slices.IndexFunc(p.Deps, func(path string) bool { return within(strings.TrimPrefix(path, module), others) > 0 })
			if within(p.folder(), folders) > 0 && at >= 0 {
				t.Errorf("%s depends on %s", p.folder(), p.Deps[at])
			}
		}
	}
}

func TestEachPackageSaysWhatItIsFor(t *testing.T) {
	t.Parallel()
	for _, p := range list(t, "./...") {
		if p.Doc == "" && len(p.GoFiles) > 0 {
			t.Errorf("%s has no package comment", p.folder())
		}
	}
}
