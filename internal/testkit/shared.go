// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

// Root returns the root of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Shared returns the path of a fixture or data set that is kept outside the
// repository, under GRAFT_TESTDATA (default ../shared; a relative path starts at
// the checkout). If it is missing the test is skipped, or fails when CI is set.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	dir := os.Getenv("GRAFT_TESTDATA")
	if dir == "" {
		dir = filepath.Join("..", "shared")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(), dir)
	}
	path := filepath.Join(append([]string{dir}, elements...)...)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("test data is required in CI; set GRAFT_TESTDATA: %v", err)
		}
		t.Skipf("skipped for lack of test data; set GRAFT_TESTDATA: %v", err)
	}
	return path
}

// Long skips a test that takes over ten seconds of processor time, or half a gigabyte, unless all are asked for.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped for its length; make test LONG=1 runs it")
	}
}

// Eventually polls condition until it returns nil, and fails the test with its
// last error after a minute.
func Eventually(t testing.TB, condition func() error) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	tick := time.NewTicker(5 * time.Millisecond)
	defer tick.Stop()
	for err := condition(); err != nil; err = condition() {
		if (<-tick.C).After(deadline) {
			t.Fatalf("still not so after a minute: %v", err)
		}
	}
}
