package server

import (
	"context"
	"errors"
	"io"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/storage"
)

func (s *service) Export(req *graftv1.ExportRequest, stream graftv1.Graft_ExportServer) error {
	return readPages(stream.Context(), s, s.export, req, stream.Send)
}

func (s *service) export(r reading, _ *graftv1.ExportRequest, send func(*graftv1.ExportResponse) error) error {
	return s.sendSnapshot(r, s.node.Export, func(data []byte) error { return send(&graftv1.ExportResponse{Position: r.position, Data: data}) })
}

// sendSnapshot limits how many snapshots lie on the disk for readers, and for how long unread.
func (s *service) sendSnapshot(r reading, open func(context.Context, storage.Reader) (io.ReadCloser, error), send func([]byte) error) error {
	return s.admission.readers.exports.run(func() error {
		snapshot, err := open(r.ctx, r.Reader)
		r.release() // or a slow reader would keep an old base and delta
		if err == nil {
			err = sendPieces(snapshot, impatient(s, func() bool { return true }, send))
		}
		return blameMember(err)
	})
}

// sendPieces sends all of a snapshot, and closes it.
func sendPieces(snapshot io.ReadCloser, send func([]byte) error) error {
	defer snapshot.Close()
	for {
		data := make([]byte, pageBytes)
		n, err := snapshot.Read(data)
		if n > 0 {
			err = send(data[:n])
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
