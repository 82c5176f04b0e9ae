package server

import (
	"context"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/storage/wal"
)

// archiveGathering is how long records gather once an archiver has caught up. It
// syncs after each message, and could not keep pace with one for each commit.
const archiveGathering = 50 * time.Millisecond

func (s *service) Backup(req *graftv1.BackupRequest, stream graftv1.Graft_BackupServer) error {
	return readPages(stream.Context(), s, s.backup, req, stream.Send)
}

func (s *service) backup(r reading, _ *graftv1.BackupRequest, send func(*graftv1.BackupResponse) error) error {
	return s.sendSnapshot(r, s.node.Backup, func(data []byte) error { return send(&graftv1.BackupResponse{Position: r.position, Data: data}) })
}

func (s *service) Archive(req *graftv1.ArchiveRequest, stream graftv1.Graft_ArchiveServer) error {
	return toFailure(blameMember(s.archive(stream.Context(), req, stream.Send)))
}

// archive ends only with an error.
func (s *service) archive(ctx context.Context, req *graftv1.ArchiveRequest, send func(*graftv1.ArchiveResponse) error) error {
	share := &feedShare{ctx: ctx, limits: s.admission.readers}
	defer share.release()
	send = impatient(s, share.held, send)
	tail, err := s.node.Tail(req.GetHistory(), req.GetAfterIndex(), share.reserve)
	if err != nil {
		return err
	}
	if err := send(&graftv1.ArchiveResponse{}); err != nil {
		return err
	}
	for {
		if err := s.node.AwaitRecord(ctx, tail.Index(), feedHeartbeat); err != nil {
			return err
		}
		records, caughtUp, err := tail.Read()
		if err == nil {
			err = sendRecords(records, send)
		}
		if err != nil {
			return err
		}
		share.release()
		if caughtUp {
			select {
			case <-time.After(archiveGathering):
			case <-ctx.Done():
			}
		}
	}
}

// sendRecords sends at least one message.
func sendRecords(records []wal.Record, send func(*graftv1.ArchiveResponse) error) error {
	const partBytes = 1 << 20
	page := &graftv1.ArchiveResponse{}
	for _, r := range records {
		for ; len(r.Body) > partBytes; r.Body = r.Body[partBytes:] {
			page.Records = append(page.Records, &graftv1.RecordPart{Index: r.Index, Previous: r.Previous, Body: r.Body[:partBytes], More: true})
			if err := send(page); err != nil {
				return err
			}
			page = &graftv1.ArchiveResponse{}
		}
		page.Records = append(page.Records, &graftv1.RecordPart{Index: r.Index, Previous: r.Previous, Body: r.Body})
	}
	return send(page)
}
