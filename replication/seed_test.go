package replication

import (
	"errors"
	"os"
	"testing"

	"github.com/graftdb/graft/storage"
)

func TestFoundersStartFromASeed(t *testing.T) {
	t.Parallel()
	source := must(storage.Open(t.TempDir(), storage.Options{}))
	defer source.Close()
	for range 5 {
		check(t, source.Update(increment(nil).Run))
	}
	view := must(source.View())
	defer view.Release()
	for seeded := range 3 {
		c := newCluster(t, nil)
		for i, m := range c.members {
			if i <= seeded {
				check(t, view.Export(t.Context(), SeedDir(m.config.Dir), storage.ExportOptions{}))
			}
			check(t, c.start(m))
		}
		c.increment(1)
		c.wantEverywhere(6)
		for _, m := range c.members {
			c.stop(m)
			if _, err := os.Stat(SeedDir(m.config.Dir)); !errors.Is(err, os.ErrNotExist) {
				t.Errorf("the seed is still there: %v", err)
			}
			check(t, c.start(m))
		}
		c.increment(1)
		c.wantEverywhere(7)
	}
}

func TestUnfinishedSeedIsRefused(t *testing.T) {
	c := newCluster(t, nil)
	check(t, os.Mkdir(SeedDir(c.members[0].config.Dir)+".tmp", 0o700))
	wantRefusal(t, c.start(c.members[0]), "unfinished restore")
}
