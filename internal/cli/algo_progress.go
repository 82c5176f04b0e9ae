package cli

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"

	"github.com/graftdb/graft/client"
)

// watchProgress shows how far the query with this text has come, until stop returns.
// The client asks the followers in turn, and so comes by the one that runs it.
func watchProgress(ctx context.Context, c *client.Client, text string, w io.Writer) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		meter, polls := algoMeter{w: w}, time.NewTicker(200*time.Millisecond)
		defer polls.Stop()
		defer meter.clear()
		for {
			select {
			case <-ctx.Done():
				return
			case <-polls.C:
				if now, known := progressOf(ctx, c, text); known {
					meter.show(now)
				}
			}
		}
	})
	return func() {
		cancel()
		watcher.Wait()
	}
}

type algoProgress struct {
	Stage       string
	Done, Total int64
}

// progressOf has no error to return: the query itself will tell of any that matters.
func progressOf(ctx context.Context, c *client.Client, text string) (now algoProgress, known bool) {
	rows, err := c.Query(ctx, "SHOW TRANSACTIONS YIELD currentQuery, progress WHERE currentQuery = $text AND progress IS NOT NULL RETURN progress",
		client.Params{"text": text}, client.Stale)
	if err != nil {
		return now, false
	}
	defer rows.Close()
	known = rows.Next() && rows.Scan(&now) == nil
	return now, known
}

// An algoMeter draws a bar for each stage on a terminal, and elsewhere prints a line now and then.
type algoMeter struct {
	w       io.Writer
	stage   string
	bar     *progressbar.ProgressBar
	printed time.Time
}

func (m *algoMeter) show(now algoProgress) {
	const lineEvery = 5 * time.Second
	if !isTerminal(m.w) {
		if now.Stage != m.stage || time.Since(m.printed) >= lineEvery {
			m.stage, m.printed = now.Stage, time.Now()
			_ = printLine(m.w, "%s: %s of %s", now.Stage, humanize.Comma(now.Done), humanize.Comma(now.Total))
		}
		return
	}
	if now.Stage != m.stage {
		m.clear()
		m.stage, m.bar = now.Stage, progressbar.NewOptions64(max(1, now.Total),
			progressbar.OptionSetWriter(m.w), progressbar.OptionSetDescription(escape(now.Stage)), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(false))
	}
	_ = m.bar.Set64(now.Done) // A bar that cannot be drawn is no reason to stop.
}

func (m *algoMeter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
