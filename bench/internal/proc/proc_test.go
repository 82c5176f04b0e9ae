package proc

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestAwaitReportsTheLastWordsOfAFailedProcess(t *testing.T) {
	p, err := Start(t.Context(), filepath.Join(t.TempDir(), "log"), []string{"WORDS=no disk"}, "sh", "-c", "echo $WORDS; exit 3")
	if err != nil {
		t.Fatal(err)
	}
	err = Await(t.Context(), time.Minute, []*Process{p}, func(context.Context) error { return errors.New("not yet") })
	if err == nil || !strings.Contains(err.Error(), "exit status 3: no disk") {
		t.Errorf("got %v", err)
	}
	if peak := p.PeakMemory(); peak < 100<<10 || peak > 1<<30 {
		t.Errorf("a shell took %d bytes", peak)
	}
}

func TestAProcessEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p, err := Start(ctx, filepath.Join(t.TempDir(), "log"), nil, "sleep", "60")
	if err != nil {
		t.Fatal(err)
	}
	cancel()
	<-p.Exited()
	if err := p.Err(); err == nil || !strings.Contains(err.Error(), "killed") {
		t.Errorf("got %v", err)
	}
}
