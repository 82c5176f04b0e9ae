package systems

import (
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/internal/loopback"
)

//go:embed python/*.py
var scripts embed.FS

// A worker is a peer that is a Python library, in a process of its own. See python/worker.py.
type worker struct {
	process *proc.Process
	conn    net.Conn
	replies *json.Decoder
}

// startWorker runs a script of the folder python.
func startWorker(ctx context.Context, env suite.Env, script string) (*worker, error) {
	dir, err := os.MkdirTemp(env.Work, script)
	if err != nil {
		return nil, err
	}
	ports, err := proc.FreePorts(1)
	if err := errors.Join(err, os.CopyFS(dir, scripts)); err != nil {
		return nil, err
	}
	w, python := &worker{}, filepath.Join(env.Peers, "python/bin/python")
	if w.process, err = proc.Start(ctx, dir+"/log", nil, python, filepath.Join(dir, "python", script), strconv.Itoa(ports[0])); err != nil {
		return nil, err
	}
	err = proc.Await(ctx, time.Minute, []*proc.Process{w.process}, func(ctx context.Context) (err error) {
		w.conn, err = new(net.Dialer).DialContext(ctx, "tcp", loopback.Address(ports[0]))
		return err
	})
	if err != nil {
		w.process.Kill()
		return nil, err
	}
	w.replies = json.NewDecoder(w.conn)
	w.replies.UseNumber()
	return w, nil
}

// call runs a method of the script's peer, and decodes what it returns into result.
func (w *worker) call(result any, method string, args ...any) error {
	if err := json.NewEncoder(w.conn).Encode(append([]any{method}, args...)); err != nil {
		return err
	}
	reply := struct {
		Result any
		Error  string
	}{Result: result}
	if err := w.replies.Decode(&reply); err != nil {
		w.process.Stop()
		return cmp.Or(w.process.Err(), err)
	} else if reply.Error != "" {
		return errors.New(reply.Error)
	}
	return nil
}

// PeakMemory includes Python's own, about 20 MiB.
func (w *worker) PeakMemory() int64 { return w.process.PeakMemory() }

// Close ends the process.
func (w *worker) Close() {
	_ = w.conn.Close()
	w.process.Kill()
}

// seconds converts what a peer has timed.
func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
