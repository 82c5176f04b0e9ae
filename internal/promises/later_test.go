package promises

import (
	"context"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func copyOf(t *testing.T, name string) string {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(testkit.Promised(presentRelease), name))))
	return dir
}

func wantRefusedUntouched(t *testing.T, dir string, args ...string) {
	t.Helper()
	before := filesIn(t, dir)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // which ends a member that does start
	defer cancel()
	if err := graft(ctx, args...); err == nil || !strings.Contains(err.Error(), "upgrade Graft") || strings.Contains(err.Error(), "remove") {
		t.Errorf("got %v", err)
	}
	if !maps.Equal(before, filesIn(t, dir)) {
		t.Error("the directory has changed")
	}
}

func serving(t *testing.T, dir string) []string {
	return []string{"serve", "--id", "n1", "--data", dir, "--listen", testcluster.Address(t), "--peer-listen", testcluster.Address(t)}
}

const laterManifest = `{"version": 1000, "files": "of another type"}`

func TestALaterDirectoryIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"store.json", "member.json"} {
		t.Run(name, func(t *testing.T) {
			dir := copyOf(t, memberDir)
			later := map[string]any{"format": 1000, "history": []int{}, "server": []int{}}
			check(t, os.WriteFile(filepath.Join(dir, name), sealed.Marshal(later), 0o600))
			wantRefusedUntouched(t, dir, serving(t, dir)...)
		})
	}
	t.Run("snapshot", func(t *testing.T) {
		dir := copyOf(t, memberDir)
		manifests, err := filepath.Glob(filepath.Join(dir, "snapshots", "*", "manifest.json"))
		check(t, err)
		check(t, os.WriteFile(manifests[len(manifests)-1], []byte(laterManifest), 0o600))
		wantRefusedUntouched(t, dir, serving(t, dir)...)
	})
	t.Run("restored", func(t *testing.T) {
		dir := t.TempDir()
		check(t, graft(t.Context(), "restore", copyOf(t, backupDir), "--data", dir))
		check(t, os.WriteFile(filepath.Join(dir, "seed", "manifest.json"), []byte(laterManifest), 0o600))
		wantRefusedUntouched(t, dir, serving(t, dir)...)
	})
}

func TestALaterBackupIsNeitherRestoredNorReplaced(t *testing.T) {
	t.Parallel()
	dir := copyOf(t, backupDir)
	check(t, os.WriteFile(filepath.Join(dir, "manifest.json"), []byte(laterManifest), 0o600))
	wantRefusedUntouched(t, dir, "restore", dir, "--data", t.TempDir())
	check(t, os.RemoveAll(filepath.Join(dir, "changes")))
	wantRefusedUntouched(t, dir, "backup", dir, "--addr", start(t, func(*server.Config) {}).Address)
}

// docs/compatibility.md says that this is how a later version of the export will begin.
func TestALaterExportIsRefused(t *testing.T) {
	t.Parallel()
	lines, err := os.ReadFile(filepath.Join(testkit.Promised(presentRelease), exportFile))
	check(t, err)
	later := filepath.Join(t.TempDir(), exportFile)
	check(t, os.WriteFile(later, append([]byte(`{"graft_export_version":2}`+"\n"), lines...), 0o600))
	wantRefusedUntouched(t, filepath.Dir(later), "convert", later, filepath.Join(filepath.Dir(later), "snapshot"), "--skip-bad-rows")
}

func filesIn(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		var data []byte
		if err == nil && !entry.IsDir() {
			data, err = os.ReadFile(path)
		}
		files[path] = string(data)
		return err
	}))
	return files
}
