package server_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// narrowRPC buffers only 64 KiB of a stream that is not read.
func narrowRPC(t *testing.T, m *testcluster.Member) graftv1.GraftClient {
	conn, err := grpc.NewClient(m.Address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithStaticStreamWindowSize(64<<10))
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return graftv1.NewGraftClient(conn)
}

// writeLargeRecord commits 2 MiB.
func writeLargeRecord(t *testing.T, c *client.Client) {
	write(t, c, func(b *client.Batch) {
		for range 64 {
			b.CreateNode("", client.Props{"text": strings.Repeat("x", 32<<10)})
		}
	})
}

func streamEnd[R any](stream grpc.ServerStreamingClient[R], err error) error {
	for err == nil {
		_, err = stream.Recv()
	}
	return err
}

func fromTheStart() *graftv1.WatchRequest { return &graftv1.WatchRequest{After: &graftv1.Position{}} }

func TestOpenExportsAreLimited(t *testing.T) {
	t.Parallel()
	m := testcluster.Start(t, 1, withLimits(server.Limits{MaxExports: 1})).Members[0]
	c := connect(t, m)
	writeLargeRecord(t, c)
	unread, err := narrowRPC(t, m).Export(t.Context(), &graftv1.ExportRequest{})
	must(t, err)
	awaitMetrics(t, m, map[string]float64{"graft_open_exports": 1})
	for _, err := range []error{impatientClient(t, m).Export(t.Context(), io.Discard), impatientClient(t, m).Backup(t.Context(), io.Discard)} {
		if !errors.Is(err, client.ErrOverloaded) || !strings.Contains(err.Error(), "--max-exports") {
			t.Errorf("got %v", err)
		}
	}
	wantEqual(t, errors.Is(streamEnd(unread, nil), io.EOF), true)
	must(t, c.Backup(t.Context(), io.Discard))
}

func TestUnreadStreamsGiveUpWhatTheyHold(t *testing.T) {
	t.Parallel()
	m := testcluster.Start(t, 1, withLimits(server.Limits{MaxStall: 100 * time.Millisecond})).Members[0]
	writeLargeRecord(t, connect(t, m))
	rpc := narrowRPC(t, m)
	backup, backupErr := rpc.Backup(t.Context(), &graftv1.BackupRequest{})
	watch, watchErr := rpc.Watch(t.Context(), fromTheStart())
	archive, archiveErr := rpc.Archive(t.Context(), &graftv1.ArchiveRequest{History: position(t, m).GetHistory()})
	must(t, errors.Join(backupErr, watchErr, archiveErr))
	testkit.Eventually(t, func() error {
		ended := 0.0
		for series, count := range testkit.Scrape(t, m.Address) {
			if strings.HasPrefix(series, "graft_requests_total") && strings.Contains(strings.ToLower(series), "overloaded") {
				ended += count
			}
		}
		if ended < 3 {
			return errors.New("some are still open")
		}
		return nil
	})
	awaitMetrics(t, m, map[string]float64{"graft_open_exports": 0, "graft_open_watches": 0, "graft_feed_bytes": 0})
	for _, err := range []error{streamEnd(backup, nil), streamEnd(watch, nil), streamEnd(archive, nil)} {
		if f := failureOf(err); f.GetDetail().GetReason() != graftv1.Reason_REASON_OVERLOADED || !strings.Contains(f.GetMessage(), "--max-stall") {
			t.Errorf("got %v", err)
		}
	}
}

func TestWatchersThatNeverReadAreLimitedAndHoldUpNoWriter(t *testing.T) {
	t.Parallel()
	const budget = 1 << 20
	m := testcluster.Start(t, 1, withLimits(server.Limits{MaxWatches: 3, MaxFeedBytes: budget, MaxStall: time.Hour})).Members[0]
	c, rpc := connect(t, m), narrowRPC(t, m)
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	for range 3 {
		stream, err := rpc.Watch(ctx, fromTheStart())
		must(t, err)
		_, err = stream.Recv()
		must(t, err)
	}
	wantFailure(t, failureOf(streamEnd(rpc.Watch(ctx, fromTheStart()))), codes.ResourceExhausted, overloadedDetail)

	const records = 10 // more than a segment
	for range records {
		writeLargeRecord(t, c)
	}
	_, err := m.RPC.Checkpoint(t.Context(), &graftv1.CheckpointRequest{})
	must(t, err)
	awaitMetrics(t, m, map[string]float64{"graft_open_watches": 3, "graft_feed_bytes": budget, refusalsAt("watches"): 1})

	leave()
	awaitMetrics(t, m, map[string]float64{"graft_open_watches": 0, "graft_feed_bytes": 0})
	for commit, err := range c.Watch(t.Context(), client.WatchOptions{After: &client.Position{Revision: records - 1}}) {
		must(t, err)
		wantEqual(t, len(commit.Changes), 128)
		break
	}
	awaitMetrics(t, m, map[string]float64{"graft_feed_bytes": 0})
}

func TestAMemberThatCannotReadItsLogSendsReadersToAnother(t *testing.T) {
	t.Parallel()
	var dir string
	m := testcluster.Start(t, 1, func(c *server.Config) { dir = c.DataDir }).Members[0]
	write(t, connect(t, m), func(b *client.Batch) { b.PutNode("a", nil) })
	segments, err := filepath.Glob(filepath.Join(dir, "wal", "*.wal"))
	must(t, err)
	// A member opens no symbolic link.
	must(t, errors.Join(os.Rename(segments[0], segments[0]+".moved"), os.Symlink(segments[0]+".moved", segments[0])))
	for _, err := range []error{
		streamEnd(m.RPC.Watch(t.Context(), fromTheStart())),
		streamEnd(m.RPC.Archive(t.Context(), &graftv1.ArchiveRequest{History: position(t, m).GetHistory()})),
	} {
		wantEqual(t, failureOf(err).GetDetail().GetReason(), graftv1.Reason_REASON_UNAVAILABLE)
	}
}
