package client

import (
	"context"
	"io"
	"iter"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// Backup is Export with the cluster's users, as a stream that storage.SaveStream saves.
func (c *Client) Backup(ctx context.Context, w io.Writer, options ...ReadOption) error {
	pieces := listing[graftv1.BackupResponse, []byte, []byte]{
		open: func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_BackupClient, error) {
			return rpc.Backup(ctx, &graftv1.BackupRequest{Options: o})
		},
		position: (*graftv1.BackupResponse).GetPosition,
		elements: func(r *graftv1.BackupResponse) [][]byte { return [][]byte{r.GetData()} },
		convert:  func(data []byte) ([]byte, error) { return data, nil },
	}
	return writePieces(w, pieces.from(ctx, c, options))
}

// A LogRecord is a record of the members' write-ahead log, for a backup to keep as it is.
// To read changes, use Watch.
type LogRecord struct {
	Index, Previous uint64
	Body            []byte
}

// ArchiveOptions says where an Archive starts.
type ArchiveOptions struct {
	// History and AfterIndex are those of a backup, or of the last record archived.
	History, AfterIndex uint64
	// Stalled is as for a Watch.
	Stalled func(error)
}

// Archive yields the log records that follow a backup, unbroken, as many at once
// as have come. That is none when a member has just accepted the call, or is idle.
// It resumes and fails as Watch does.
func (c *Client) Archive(ctx context.Context, options ArchiveOptions) iter.Seq2[[]LogRecord, error] {
	return func(yield func([]LogRecord, error) bool) {
		var unfinished []byte
		after := options.AfterIndex
		err := follow(ctx, c, options.Stalled, func(ctx context.Context, rpc graftv1.GraftClient) (graftv1.Graft_ArchiveClient, error) {
			unfinished = nil
			return rpc.Archive(ctx, &graftv1.ArchiveRequest{History: options.History, AfterIndex: after})
		}, func(response *graftv1.ArchiveResponse) bool {
			var records []LogRecord
			for _, part := range response.GetRecords() {
				if unfinished = append(unfinished, part.GetBody()...); !part.GetMore() {
					records = append(records, LogRecord{part.GetIndex(), part.GetPrevious(), unfinished})
					after, unfinished = part.GetIndex(), nil
				}
			}
			return yield(records, nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}
}
