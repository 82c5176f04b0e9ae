package cli

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/backup"
	"github.com/graftdb/graft/internal/testkit"
)

// backupAround runs backup, and calls meanwhile between its first check of dir and its download.
func backupAround(t *testing.T, addr, dir string, meanwhile func()) error {
	t.Helper()
	gate, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	c, err := client.New([]string{gate.Addr().String()}, client.Options{NoDiscovery: true, MemberTimeout: time.Minute, RetryFor: time.Minute})
	check(t, err)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer gate.Close()
	defer c.Close()
	taken := make(chan error, 1)
	workers.Go(func() {
		_, err := backup.Take(t.Context(), c, dir)
		taken <- err
	})
	testkit.Eventually(t, func() error {
		_, err := os.Stat(dir + ".tmp")
		return err
	})
	meanwhile()
	workers.Go(func() {
		for near, err := gate.Accept(); err == nil; near, err = gate.Accept() {
			if far, err := net.Dial("tcp", addr); err == nil {
				workers.Go(func() { _, _ = io.Copy(near, far); near.Close() })
				workers.Go(func() { _, _ = io.Copy(far, near); far.Close() })
			}
		}
	})
	return <-taken
}

func wantRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v, want %q", err, cause)
	}
}

func TestBackupSparesWhatCameDuringItsDownload(t *testing.T) {
	addr, dir := startMember(t), filepath.Join(t.TempDir(), "backup")
	runAt(t, addr, "backup", dir).wantDone(t)

	notes := filepath.Join(dir, "notes")
	wantRefusal(t, backupAround(t, addr, dir, func() { check(t, os.WriteFile(notes, nil, 0o600)) }), "would remove "+notes)
	check(t, os.Remove(notes))

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c, started, ended := connect(t, addr), make(chan struct{}), make(chan error, 1)
	wantRefusal(t, backupAround(t, addr, dir, func() {
		go func() {
			_, err := backup.Follow(ctx, c, dir, backup.FollowOptions{Started: func(backup.Span) { close(started) }})
			ended <- err
		}()
		select {
		case <-started:
		case err := <-ended:
			t.Fatal(err)
		}
	}), "another process")
	runAt(t, addr, "backup", dir).wantError(t, exitFailed, "another process")
	if cancel(); !errors.Is(<-ended, context.Canceled) {
		t.Error("the follower failed")
	}

	wantRefusal(t, backupAround(t, addr, dir, func() {
		runAt(t, addr, "node", "put", "a").wantDone(t)
		followUntil(t, addr, dir, 1, func() {})
	}), "archived changes")
	if span, err := backup.Survey(t.Context(), dir); err != nil || span.First.Revision != 0 || span.Last.Revision != 1 {
		t.Errorf("the backup holds %v, %v", span, err)
	}
}

func TestARefusedFollowLeavesTheBackupReplaceable(t *testing.T) {
	addr, dir := startMember(t), filepath.Join(t.TempDir(), "backup")
	runAt(t, addr, "backup", dir).wantDone(t)
	runAt(t, startMember(t), "backup", dir, "--follow", "--timeout", "1m").wantError(t, exitFailed, "cannot follow")
	notes := filepath.Join(dir, "changes", "notes")
	check(t, os.WriteFile(notes, nil, 0o600))
	runAt(t, addr, "backup", dir).wantError(t, exitFailed, "would remove")
	check(t, os.Remove(notes))
	runAt(t, addr, "backup", dir).wantDone(t)
}

func TestExportAndConvertSpareABackup(t *testing.T) {
	addr := startMember(t)
	t.Chdir(t.TempDir())
	runAt(t, addr, "backup", "daily").wantDone(t)
	for range 2 {
		runAt(t, addr, "export", "plain").wantDone(t)
	}
	runAt(t, addr, "export", "daily").wantError(t, exitFailed, "daily is a backup")
	run(t, "convert", "plain", "daily").wantError(t, exitFailed, "daily is a backup")
	runAt(t, addr, "backup", "plain").wantDone(t)
}

func TestASnapshotSetAsideByAKillIsToBeRenamedBack(t *testing.T) {
	addr := startMember(t)
	t.Chdir(t.TempDir())
	runAt(t, addr, "backup", "daily").wantDone(t)
	check(t, errors.Join(os.Rename("daily", "daily.bak"), os.Mkdir("daily.tmp", 0o700)))
	for _, o := range []outcome{runAt(t, addr, "backup", "daily"), runAt(t, addr, "export", "daily"), run(t, "restore", "daily/", "--data", "new")} {
		o.wantError(t, exitFailed, "rename ", "daily.bak back to ")
	}
	wantFiles(t, ".", "daily.bak", "daily.tmp")
}
