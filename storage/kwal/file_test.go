package kwal

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage/vfs"
)

// damagedInTheMiddle returns a log whose second frame of three is bad, and where that starts.
func damagedInTheMiddle(t *testing.T) (data []byte, valid int) {
	data, valid = written(t, sample()...), len(written(t, sample()[0]))
	data[valid+frameHeaderSize] ^= 1
	return data, valid
}

func TestOpenKeepsEveryTailThatItCuts(t *testing.T) {
	data, valid := damagedInTheMiddle(t)
	path, saved := fileHolding(t, nil), map[string][]byte{}
	for _, damaged := range [][]byte{data, data[:len(data)-1]} {
		check(t, os.WriteFile(path, damaged, 0o600))
		w, tail, err := Open(nil, path)
		check(t, err)
		check(t, w.Close())
		equal(t, data[:valid], must(os.ReadFile(path)))
		saved[tail.SavedAs] = damaged[valid:]
	}
	equal(t, 2, len(saved))
	for name, want := range saved {
		equal(t, want, must(os.ReadFile(name)))
	}
}

// failEachOperation runs do on a disk holding old as "log", failing each
// operation in turn until there is none left to fail.
func failEachOperation(t *testing.T, old []byte, do func(vfs.FS) error, inspect func(*crashfs.FS, error)) {
	for n := 0; ; n++ {
		disk := crashfs.New(1)
		check(t, vfs.ReplaceFile(disk, "log", old))
		fail, failed := crashfs.IOErrorAt(n), false
		disk.Intercept(func(op crashfs.Op) error {
			err := fail(op)
			failed = failed || err != nil
			return err
		})
		err := do(disk)
		disk.Intercept(nil)
		if inspect(disk, err); !failed {
			check(t, err)
			return
		}
	}
}

func TestTailIsNeverCutBeforeItIsSaved(t *testing.T) {
	data, valid := damagedInTheMiddle(t)
	failEachOperation(t, data, func(disk vfs.FS) error {
		_, _, err := Open(disk, "log")
		return err
	}, func(disk *crashfs.FS, err error) {
		holdsTail := func(content string) bool { return bytes.HasSuffix([]byte(content), data[valid:]) }
		if !slices.ContainsFunc(slices.Collect(maps.Values(disk.Contents())), holdsTail) {
			t.Errorf("the tail is gone after: %v", err)
		}
	})
}

func TestWriteFileIsAtomic(t *testing.T) {
	old, want := []byte("old"), written(t, sample()...)
	failEachOperation(t, old, func(disk vfs.FS) error {
		return WriteFile(disk, "log", func(w *Writer) error { return w.Write(sample()...) })
	}, func(disk *crashfs.FS, err error) {
		got := must(vfs.ReadFile(disk, "log"))
		if !bytes.Equal(got, want) && (!errors.Is(err, ErrIO) || !bytes.Equal(got, old)) {
			t.Errorf("the log is %q after: %v", got, err)
		}
		equal(t, 1, len(must(disk.ReadDir("."))))
	})
}

func TestYearRange(t *testing.T) {
	for text, want := range map[string]bool{"-262143-01-01": true, "+262142-12-31": true, "-262144-12-31": false, "+262143-01-01": false} {
		_, got := parseDate(text)
		equal(t, want, got)
	}
}
