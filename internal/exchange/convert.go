package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// Convert writes the union of the inputs. It builds the graph in the system's
// temporary folder.
func Convert(ctx context.Context, inputs Inputs, output *Output) (result Result, err error) {
	if info, err := os.Stat(output.path); err == nil && inputs.find(info) != nil {
		return Result{}, fmt.Errorf("%s is both an input and the output; choose another name", output.path)
	}
	if err := output.Check(); err != nil {
		return Result{}, err
	}
	err = inputs.withGraph(ctx, func(g storage.Reader) (err error) {
		result, err = output.Write(ctx, g)
		return err
	})
	result.Notes = append(inputs.Notes(), result.Notes...)
	return result, err
}

func (inputs Inputs) withGraph(ctx context.Context, use func(storage.Reader) error) (err error) {
	if own, ok := inputs[0].Source.(*ownSnapshot); ok && len(inputs) == 1 {
		return use(own.Reader)
	}
	scratch, err := os.MkdirTemp("", "graft-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	store, err := storage.Open(scratch, storage.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	sources := make([]format.Source, len(inputs))
	for i, input := range inputs {
		sources[i] = input
	}
	if err := format.ReadInto(ctx, store, sources...); err != nil {
		return err
	}
	view, err := store.View()
	if err != nil {
		return err
	}
	defer view.Release()
	return use(view.Reader)
}

// Export writes a cluster's graph at one revision, which it also returns.
func Export(ctx context.Context, c *client.Client, output *Output) (Result, uint64, error) {
	if err := output.Check(); err != nil {
		return Result{}, 0, err
	}
	stream, sink := io.Pipe()
	var download errgroup.Group
	download.Go(func() error {
		err := c.Export(ctx, sink)
		sink.CloseWithError(err)
		return err
	})
	export, err := storage.OpenExportStream(ctx, stream)
	stream.Close()
	if cause := download.Wait(); err != nil && cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
		err = cause
	}
	if err != nil {
		return Result{}, 0, err
	}
	revision := export.Position().Revision
	result, err := output.Write(ctx, export.Reader)
	return result, revision, errors.Join(err, export.Close())
}
