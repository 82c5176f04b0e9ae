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
// Only the member that runs it knows, so each is asked that c, which has these options, may use.
func watchProgress(ctx context.Context, c *client.Client, options client.Options, text string, w io.Writer) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	meter := &algoMeter{w: w}
	watch := func(member *client.Client) {
		for pauseBetweenPolls(ctx) {
			if now, known := progressOf(ctx, member, text); known {
				meter.show(now)
			}
		}
	}
	var watchers sync.WaitGroup
	watchers.Go(func() {
		if options.NoDiscovery {
			watch(c)
			return
		}
		var members []client.MemberStatus
		for len(members) == 0 && pauseBetweenPolls(ctx) {
			members, _ = c.Status(ctx)
		}
		options.NoDiscovery = true
		for _, m := range members {
			if member, err := client.New([]string{m.Address}, options); err == nil {
				watchers.Go(func() {
					defer member.Close()
					watch(member)
				})
			}
		}
	})
	return func() {
		cancel()
		watchers.Wait()
		meter.clear()
	}
}

// pauseBetweenPolls reports whether to go on.
func pauseBetweenPolls(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(200 * time.Millisecond):
		return true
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
	mu      sync.Mutex
	w       io.Writer
	stage   string
	bar     *progressbar.ProgressBar
	printed time.Time
}

func (m *algoMeter) show(now algoProgress) {
	const lineEvery = 5 * time.Second
	m.mu.Lock()
	defer m.mu.Unlock()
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
