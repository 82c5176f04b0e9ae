//go:build unix

package nemesis

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/chaos"
)

func (t *turn) damage() error {
	m := t.shuffled()[0]
	m.Kill()
	t.begin("%s", m.ID)
	if err := chaos.Control(m.ControlDir).Flush(); err != nil {
		return err
	}
	kinds := repairableFiles(os.DirFS(m.DataDir))
	if t.missed = len(kinds) == 0; !t.missed {
		names := kinds[t.rand.IntN(len(kinds))]
		name := names[t.rand.IntN(len(names))]
		how, err := t.spoilFile(filepath.Join(m.DataDir, name))
		if err != nil {
			return err
		}
		t.record.Detail += ": " + name + " " + how
	}
	if err := m.Start(); err != nil {
		return err
	}
	m.AwaitListening(t.ctx)
	return nil
}

// repairableFiles returns those that are not empty, by kind: the last segment of
// the WAL, and each of the newest snapshot's caches.
func repairableFiles(data fs.FS) (kinds [][]string) {
	matching := func(pattern string) []string {
		names, _ := fs.Glob(data, pattern) // sorted, which is oldest first
		return slices.DeleteFunc(names, func(name string) bool {
			info, err := fs.Stat(data, name)
			return err != nil || !info.IsDir() && info.Size() == 0
		})
	}
	index := strings.Repeat("[0-9]", 20)
	if segments := matching("wal/" + index + ".wal"); len(segments) > 0 {
		kinds = append(kinds, segments[len(segments)-1:])
	}
	if snapshots := matching("snapshots/" + index); len(snapshots) > 0 {
		newest := snapshots[len(snapshots)-1]
		kinds = append(kinds, matching(newest+"/mapped/*"), matching(newest+"/indexes/*"))
	}
	return slices.DeleteFunc(kinds, func(names []string) bool { return len(names) == 0 })
}

func (t *turn) spoilFile(path string) (how string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	at := t.rand.IntN(len(data))
	if t.coin() {
		return fmt.Sprintf("cut from %d bytes to %d", len(data), at), os.Truncate(path, int64(at))
	}
	data[at] ^= byte(1 + t.rand.IntN(255))
	return fmt.Sprintf("flipped at byte %d of %d", at, len(data)), os.WriteFile(path, data, 0o600)
}
