package client

import (
	"context"
	"io"
	"iter"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// Export writes the whole graph and its schema to w, at one revision, as a
// stream that storage.OpenExportStream opens. Writes go on meanwhile. It retries
// only until it has written something.
func (c *Client) Export(ctx context.Context, w io.Writer, options ...ReadOption) error {
	pieces := listing[graftv1.ExportResponse, []byte, []byte]{
		open: func(ctx context.Context, rpc graftv1.GraftClient, o *graftv1.ReadOptions) (graftv1.Graft_ExportClient, error) {
			return rpc.Export(ctx, &graftv1.ExportRequest{Options: o})
		},
		position: (*graftv1.ExportResponse).GetPosition,
		elements: func(r *graftv1.ExportResponse) [][]byte { return [][]byte{r.GetData()} },
		convert:  func(data []byte) ([]byte, error) { return data, nil },
	}
	return writePieces(w, pieces.from(ctx, c, options))
}

func writePieces(w io.Writer, pieces iter.Seq2[[]byte, error]) error {
	for data, err := range pieces {
		if err == nil {
			_, err = w.Write(data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
