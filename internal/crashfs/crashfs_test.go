package crashfs_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage/vfs"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// halfSynced has a durable file with an unsynced end and an unsynced rename.
func halfSynced(t *testing.T, seed uint64) *crashfs.FS {
	disk := crashfs.New(seed)
	check(t, vfs.ReplaceFile(disk, "/old", []byte("safe")))
	f, err := disk.Append("/old")
	check(t, err)
	_, err = f.Write([]byte("-at-risk"))
	check(t, err, f.Close(), disk.Rename("/old", "/new"))
	return disk
}

func TestWhatEachCrashKeeps(t *testing.T) {
	disk := halfSynced(t, 1)
	for i, c := range []struct {
		after          *crashfs.FS
		name, contents string
	}{
		{disk.AfterPowerCut(crashfs.ForgetAll), "/old", "safe"},
		{disk.AfterPowerCut(crashfs.ForgetData), "/new", "safe"},
		{disk.AfterKill(), "/new", "safe-at-risk"},
		{disk.AfterKill().AfterPowerCut(crashfs.ForgetAll), "/old", "safe"},
	} {
		if got := c.after.Contents(); !maps.Equal(got, map[string]string{"/": "", c.name: c.contents}) {
			t.Errorf("case %d left %q, want only %s with %q", i, got, c.name, c.contents)
		}
	}
}

func TestTearingSparesOnlyWhatWasSynced(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(100) {
		got := halfSynced(t, seed).AfterPowerCut(crashfs.Tear).Contents()
		data := got["/old"] + got["/new"]
		if len(got) != 2 || !strings.HasPrefix(data, "safe") {
			t.Fatalf("seed %d left %q", seed, got)
		}
		seen[fmt.Sprint(got["/old"] == "", len(data) == len("safe-at-risk"), strings.Contains(data, "\x00"))] = true
	}
	if len(seen) != 8 {
		t.Errorf("of renamed, full length and zeroed, only these came up: %v", seen)
	}
}

func TestSameSeedTearsAlike(t *testing.T) {
	torn := func(seed uint64) map[string]string {
		disk := crashfs.New(seed)
		for i := range 40 {
			f, err := disk.Create(fmt.Sprint("/", i))
			check(t, err)
			_, err = f.Write([]byte("some contents"))
			check(t, err)
		}
		return disk.AfterKill().AfterPowerCut(crashfs.Tear).Contents()
	}
	if first := torn(1); !maps.Equal(first, torn(1)) || maps.Equal(first, torn(2)) {
		t.Error("the seed does not decide the result")
	}
}

func TestFaults(t *testing.T) {
	disk := crashfs.New(1)
	expect := func(want ...error) {
		t.Helper()
		for i, err := range []error{disk.MkdirAll("/a"), disk.MkdirAll("/b"), disk.RemoveAll("/a"), disk.MkdirAll("/c")} {
			if !errors.Is(err, want[i]) {
				t.Errorf("operation %d gave %v, want %v", i, err, want[i])
			}
		}
	}
	disk.Intercept(crashfs.IOErrorAt(1))
	expect(nil, syscall.EIO, nil, nil)
	disk.Intercept(crashfs.FullFrom(1))
	expect(nil, syscall.ENOSPC, nil, syscall.ENOSPC)
}

func TestFailedSyncDropsDataUntilItIsRewritten(t *testing.T) {
	disk := halfSynced(t, 1)
	f, err := disk.Append("/new")
	check(t, err, disk.SyncDir("/"))
	disk.Intercept(crashfs.IOErrorAt(0))
	if err := f.Sync(); !errors.Is(err, syscall.EIO) {
		t.Fatalf("got %v, want EIO", err)
	}
	_, err = f.Write([]byte("-later"))
	check(t, err, f.Sync())
	want := func(disk *crashfs.FS, contents string) {
		t.Helper()
		if got := disk.Contents()["/new"]; got != contents {
			t.Errorf("got %q, want %q", got, contents)
		}
	}
	want(disk.AfterKill(), "safe-at-risk-later")
	want(disk.AfterPowerCut(crashfs.ForgetAll), "safe\x00\x00\x00\x00\x00\x00\x00\x00-later")
	check(t, disk.Rewrite("/new"), f.Sync())
	want(disk.AfterPowerCut(crashfs.ForgetAll), "safe-at-risk-later")
}
