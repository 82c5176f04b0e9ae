//go:build unix

package e2e_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

func TestIndexOfAMemberThatReturnsThroughASnapshot(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, e2e.Settings{"raft-log-retention": "16KiB"})
	c, values := cluster.Client(), map[string]int{}
	put := func(from, to, offset int) {
		_, err := c.Write(t.Context(), batchOf(func(b *client.Batch) {
			for i := from; i < to; i++ {
				key := fmt.Sprint("item-", i)
				values[key] = i*37%401*4 + offset // all different
				b.PutNode(key, client.Props{"v": values[key], "ballast": strings.Repeat("x", 1<<10)}, "Item")
			}
		}))
		must(t, err)
	}
	wantAnswers := func(m *e2e.Member) {
		t.Helper()
		var want, got []string
		for key, v := range values {
			if 200 <= v && v < 1200 {
				want = append(want, key)
			}
		}
		slices.SortFunc(want, func(a, b string) int { return values[a] - values[b] })
		for _, node := range decode[[]struct{ Key string }](t, m.Graft("find", "--label", "Item", "--by", "v", "--min", "200", "--below", "1200", "--json")) {
			got = append(got, node.Key)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s finds %v, want %v", m.ID, got, want)
		}
	}

	put(0, 200, 0)
	absent := cluster.Followers()[0]
	wantAnswers(absent)
	cluster.Graft("index", "create", "--label", "Item", "v").Want(0)
	wantAnswers(absent)
	absent.Kill()
	for from := 100; from < 400; from += 30 { // far more than the log retains
		put(from, from+30, 1)
	}
	for _, m := range cluster.Members {
		if m != absent {
			wantAnswers(m)
			m.Graft("checkpoint").Want(0)
		}
	}
	put(50, 150, 2)

	absent.Start()
	absent.Await("installed a snapshot from the leader")
	cluster.Leader()
	wantAnswers(absent)
	testkit.Eventually(t, func() error {
		if indexes := decode[struct{ Definitions []struct{ Built bool } }](t, absent.Graft("index", "list", "--json")).Definitions; len(indexes) != 1 || !indexes[0].Built {
			return fmt.Errorf("the indexes are %+v", indexes)
		}
		return nil
	})
	put(0, 75, 3)
	for _, m := range cluster.Members {
		wantAnswers(m)
	}
}
