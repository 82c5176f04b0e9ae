package replication

import (
	"errors"
	"io/fs"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/vfs"
)

func TestLeaderGivesWayWhileALogHangsAndThenRejoins(t *testing.T) {
	t.Parallel()
	for name, hang := range map[string]func(leader *member, disk *hangingDisk, hung *sync.WaitGroup){
		"WAL": func(_ *member, disk *hangingDisk, _ *sync.WaitGroup) { disk.armed.Store(true) },
		// Raft appends in its main loop, which here is held up answering a call.
		"Raft log": func(leader *member, disk *hangingDisk, hung *sync.WaitGroup) {
			g, answer := leader.group.Load(), make(chan raft.RPCResponse)
			g.transport.inbox.send(raft.RPC{Command: &raft.RequestVoteRequest{}, RespChan: answer})
			hung.Go(func() {
				_ = g.log.write(func() error { <-disk.release; return nil })
				<-answer
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := startCluster(t, func(config *Config) {
				config.DiskTimeout, config.Storage.FS = 30*time.Second, &hangingDisk{release: make(chan struct{})}
			})
			leader, id := c.leader(), c.newRequest()
			disk := leader.config.Storage.FS.(*hangingDisk)
			var hung sync.WaitGroup
			release := sync.OnceFunc(func() { close(disk.release); hung.Wait() })
			defer release()
			hang(leader, disk, &hung)
			if _, err := leader.Commit(t.Context(), increment(id)); !errors.Is(err, ErrOutcomeUnknown) {
				t.Fatalf("the write that hung: %v", err)
			}
			if _, err := leader.Commit(t.Context(), increment(nil)); err == nil || errors.Is(err, ErrOutcomeUnknown) {
				t.Errorf("a write after it: %v", err)
			}
			if answer := must(c.commit(increment(id))).Answer; string(answer) != "1" {
				t.Errorf("the others answered %s", answer)
			}
			if err := leader.Readiness(); !errors.Is(err, errStalled) || leader.Err() != nil {
				t.Fatalf("it is unready with %v, and has failed with %v", err, leader.Err())
			}
			release()
			c.increment(1)
			c.wantEverywhere(2)
			testkit.Eventually(t, leader.Readiness)
		})
	}
}

func TestSyncThatHangsFailsTheMember(t *testing.T) {
	t.Parallel()
	failed := make(chan error)
	file := watchedFile{File: syncHook{sync: func() error { return <-failed }}, name: "segment", dog: watchdog{limit: time.Millisecond, fail: func(err error) { failed <- err }}}
	if err := file.Sync(); err == nil {
		t.Error("the watchdog gave no reason")
	}
}

type syncHook struct {
	vfs.File
	sync func() error
}

func (f syncHook) Sync() error { return f.sync() }

// fillingDisk refuses writes to the store's files once it is full.
type fillingDisk struct {
	vfs.OS
	full atomic.Bool
}

type fillingFile struct {
	vfs.File
	disk *fillingDisk
}

func (d *fillingDisk) Create(name string) (vfs.File, error) {
	file, err := d.OS.Create(name)
	return fillingFile{file, d}, err
}

func (f fillingFile) Write(p []byte) (int, error) {
	if f.disk.full.Load() {
		return 0, &fs.PathError{Op: "write", Err: syscall.ENOSPC}
	}
	return f.File.Write(p)
}

func TestLeaderWithAFullDiskGivesWay(t *testing.T) {
	t.Parallel()
	c := startCluster(t, func(config *Config) { config.Storage.FS = &fillingDisk{} })
	c.increment(1)
	leader, id := c.leader(), c.newRequest()
	disk := leader.config.Storage.FS.(*fillingDisk)
	disk.full.Store(true)
	if _, err := leader.Checkpoint(t.Context()); err == nil || leader.Stats().FailedCheckpoints != 1 || leader.Err() != nil {
		t.Errorf("a checkpoint gave %v, and the member %v", err, leader.Err())
	}
	_, _ = leader.Commit(t.Context(), increment(id)) // which the others may commit
	if <-leader.Done(); !errors.Is(leader.Err(), syscall.ENOSPC) {
		t.Errorf("it failed with %v", leader.Err())
	}
	_ = leader.Close() // It may report the same.
	leader.Node = nil
	if answer := must(c.commit(increment(id))).Answer; string(answer) != "2" {
		t.Errorf("the others answered %s", answer)
	}
	disk.full.Store(false)
	check(t, c.start(leader))
	c.wantEverywhere(2)
}
