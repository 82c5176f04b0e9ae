//go:build unix

package e2e_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// A round of the steady load overwrites the same nodes, and takes a checkpoint on
// each member meanwhile. A window writes more than one WAL segment, so it sees
// the whole rise and fall of the disk's use.
const (
	steadyWriters    = 16
	writesPerWriter  = 16
	steadyValueBytes = 8 << 10
	roundsPerWindow  = 9
	windowBytes      = roundsPerWindow * steadyWriters * writesPerWriter * steadyValueBytes
)

func TestResourcesLevelOffUnderSteadyOverwrites(t *testing.T) {
	testkit.Long(t)
	cluster := binaries.StartCluster(t, e2e.Settings{
		"raft-log-retention": "256KiB", "feed-retention": "256KiB", "request-ttl": "1s", "pprof": "true", "election-timeout": "2s",
	})
	var windows [3]map[string][]map[string]float64 // scrapes by member; the first is a warm-up
	for w := range windows {
		windows[w] = map[string][]map[string]float64{}
		for round := range roundsPerWindow {
			overwrite(t, cluster, w*roundsPerWindow+round)
			for _, m := range cluster.Members {
				if status, body := testkit.Get(t, m.Address, "/debug/pprof/heap?gc=1"); status != http.StatusOK {
					t.Fatalf("asking for a garbage collection: %s", body)
				}
				windows[w][m.ID] = append(windows[w][m.ID], testkit.Scrape(t, m.Address))
			}
		}
	}
	for _, m := range cluster.Members {
		earlier, later := windows[1][m.ID], windows[2][m.ID]
		if done := later[len(later)-1]["graft_checkpoint_duration_seconds_count"]; done < 2*roundsPerWindow {
			t.Errorf("%s took only %v checkpoints", m.ID, done)
		}
		// Each allowance is well below what keeping a window's writes, clients or checkpoints would add.
		for _, resource := range []struct {
			series    string
			judge     func([]float64) float64
			allowance float64
		}{
			{`graft_disk_bytes{part="wal"}`, slices.Max[[]float64], windowBytes / 3},
			{`graft_disk_bytes{part="raft_log"}`, slices.Max[[]float64], windowBytes / 2}, // bbolt grows by doubling
			{`graft_disk_bytes{part="snapshots"}`, slices.Min[[]float64], steadyWriters * steadyValueBytes},
			{"go_gc_heap_live_bytes", slices.Min[[]float64], windowBytes / 6}, // Raft's cache holds up to a round
			{"go_goroutines", slices.Min[[]float64], roundsPerWindow - 1},
		} {
			before, after := resource.judge(seriesOf(earlier, resource.series)), resource.judge(seriesOf(later, resource.series))
			t.Logf("%s %s: %.0f, then %.0f", m.ID, resource.series, before, after)
			if before == 0 || after > before+resource.allowance {
				t.Errorf("%s: %s went from %.0f to %.0f", m.ID, resource.series, seriesOf(earlier, resource.series), seriesOf(later, resource.series))
			}
		}
	}
	cluster.Graft("verify").Want(0)
}

func seriesOf(scrapes []map[string]float64, series string) (values []float64) {
	for _, scrape := range scrapes {
		values = append(values, scrape[series])
	}
	return values
}

// overwrite runs one round, through new clients of every member.
func overwrite(t *testing.T, cluster *e2e.Cluster, round int) {
	calls, ctx := errgroup.WithContext(t.Context())
	var clients []*client.Client
	for _, m := range cluster.Members {
		c, err := client.New([]string{m.Address}, client.Options{NoDiscovery: true, RetryFor: time.Minute})
		must(t, err)
		defer c.Close()
		clients = append(clients, c)
		calls.Go(func() error {
			_, err := c.Checkpoint(ctx)
			return err
		})
	}
	for writer := range steadyWriters {
		calls.Go(func() error {
			return overwriteNode(ctx, clients[writer%len(clients)], fmt.Sprint("node-", writer), round)
		})
	}
	must(t, calls.Wait())
}

// overwriteNode does so in batches, and last in a transaction that reads it.
func overwriteNode(ctx context.Context, c *client.Client, key string, round int) error {
	batch := func(i int) *client.Batch {
		var b client.Batch
		b.PutNode(key, client.Props{"text": strings.Repeat(fmt.Sprintf("%4d%4d", round, i), steadyValueBytes/8)})
		return &b
	}
	for i := 1; i < writesPerWriter; i++ {
		if _, err := c.Write(ctx, batch(i)); err != nil {
			return err
		}
	}
	return c.Update(ctx, func(tx *client.Tx) error {
		if _, err := tx.Node(client.Key(key)); err != nil {
			return err
		}
		_, err := tx.Write(batch(0))
		return err
	})
}
