//go:build unix

package e2e_test

import (
	"encoding/json"
	"log"
	"os"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
)

// binaries is set once, before any test runs.
var binaries e2e.Binaries

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "graft-e2e")
	if err != nil {
		log.Fatal(err)
	}
	status := 1
	if binaries, err = e2e.Build(dir); err == nil {
		status = m.Run()
	} else {
		log.Print(err)
	}
	os.RemoveAll(dir)
	os.Exit(status)
}

func graft(args ...string) e2e.Command { return e2e.Command{Path: binaries.Graft, Args: args} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// decode returns the JSON that a successful command printed.
func decode[T any](t testing.TB, result e2e.Result) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(result.Want(0)), &value))
	return value
}
