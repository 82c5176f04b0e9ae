//go:build unix

package cluster

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// scripted returns a member whose program is a shell script, given the data directory as $5.
func scripted(t *testing.T, script string) *Member {
	dir := t.TempDir()
	m := &Member{ID: "n1", DataDir: dir, LogPath: filepath.Join(dir, "log"), config: Config{Program: filepath.Join(dir, "program")}}
	if err := errors.Join(os.WriteFile(m.config.Program, []byte("#!/bin/sh\n"+script), 0o700), m.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Kill)
	return m
}

func TestOnlyAFittingExitIsForgiven(t *testing.T) {
	for _, c := range []struct {
		provoked provocations
		ending   string
		forgiven bool
	}{
		{0, "exit 0", false},
		{0, "kill -KILL $$", false},
		{sigkill, "kill -KILL $$", true},
		{sigkill, "exit 1", false},
		{sigterm, "exit 0", true},
		{sigterm, "kill -TERM $$", true},
		{sigterm, "echo listening; kill -TERM $$", false},
		{sigterm, "echo graft: input/output error; exit 1", false},
		{diskFault, "echo graft: input/output error; exit 1", true},
		{diskFault | sigterm, "echo graft: no space left on device; echo more; exit 1", true},
		{diskFault | sigterm, "echo input/output error; echo graft: something else; exit 1", false},
		{diskFault, "echo panic: input/output error; exit 2", false},
	} {
		m := scripted(t, `until [ -e "$5/go" ]; do sleep 0.01; done; `+c.ending)
		m.provoke(c.provoked)
		if err := os.WriteFile(filepath.Join(m.DataDir, "go"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if <-m.latest().exited; (len(m.deaths) == 0) != c.forgiven {
			t.Errorf("%+v gave the deaths %q", c, m.deaths)
		}
	}
}

func TestAwaitGivesUpOnlyWhileAMemberIsDown(t *testing.T) {
	m := scripted(t, `[ -e "$5/died" ] && exec sleep 60; : >"$5/died"; echo graft: oops; exit 1`)
	<-m.latest().exited
	awaitThirdTry := func() error {
		tries := 0
		return (&Cluster{Members: []*Member{m}}).Await(t.Context(), func(context.Context) error {
			if tries++; tries < 3 {
				return errors.New("not yet")
			}
			return nil
		})
	}
	if err := awaitThirdTry(); err == nil || !strings.Contains(err.Error(), "oops") {
		t.Errorf("with the member down: %v", err)
	}
	if err := errors.Join(m.Start(), awaitThirdTry()); err != nil {
		t.Errorf("with the member up again: %v", err)
	}
}
