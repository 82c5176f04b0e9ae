package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange/gather"
	"github.com/graftdb/graft/storage"
)

// Gather reads the inputs into one graph, in the system's temporary folder. It must be closed.
func (inputs Inputs) Gather(ctx context.Context, opts gather.Options) (*gather.Graph, error) {
	// The heap is a few large arrays, quick to collect. By default the input's text would double it.
	const garbagePercent = 25
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(garbagePercent))
	}
	named := make([]gather.Input, len(inputs))
	for i, input := range inputs {
		named[i] = gather.Input{Name: input.Path, Source: input}
	}
	return gather.Read(ctx, named, opts)
}

// Convert writes the union of the inputs. The result's notes leave out the inputs' own.
func Convert(ctx context.Context, inputs Inputs, opts gather.Options, output *Output) (result Result, err error) {
	if inputs.Holds(output.path) {
		return Result{}, fmt.Errorf("%s is both an input and the output; choose another name", output.path)
	}
	if err := output.Check(); err != nil {
		return Result{}, err
	}
	if own, ok := inputs[0].Source.(*ownSnapshot); ok && len(inputs) == 1 && !opts.Undirected {
		return output.Write(ctx, own.Reader) // which keeps the ids
	}
	g, err := inputs.Gather(ctx, opts)
	if err != nil {
		return Result{}, err
	}
	result, err = output.Write(ctx, g.Reader)
	result.Notes = append(g.Notes, result.Notes...)
	return result, errors.Join(err, g.Close())
}

// Export writes a cluster's graph at one revision, which it also returns.
func Export(ctx context.Context, c *client.Client, output *Output) (Result, uint64, error) {
	if err := output.Check(); err != nil {
		return Result{}, 0, err
	}
	var export *storage.Export
	err := Download(ctx, c.Export, func(stream io.Reader) (err error) {
		export, err = storage.OpenExportStream(ctx, stream)
		return err
	})
	if err != nil {
		return Result{}, 0, err
	}
	revision := export.Position().Revision
	result, err := output.Write(ctx, export.Reader)
	return result, revision, errors.Join(err, export.Close())
}

// Download has read take what a client's Export or Backup writes. If both fail, the error is the call's.
func Download(ctx context.Context, call func(context.Context, io.Writer, ...client.ReadOption) error, read func(io.Reader) error) error {
	stream, sink := io.Pipe()
	var sender errgroup.Group
	sender.Go(func() error {
		err := call(ctx, sink)
		sink.CloseWithError(err)
		return err
	})
	err := read(stream)
	stream.Close()
	if cause := sender.Wait(); err != nil && cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
		return cause
	}
	return err
}
