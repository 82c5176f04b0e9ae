// Package raftlog keeps Raft's log, term and vote in a raft-boltdb file, and
// never returns anything but what was stored. bbolt checksums only its meta
// pages, so this package checksums what it puts in, and checks the whole file
// before bbolt sees it.
//
// The log has no gaps: an entry that does not follow the last is refused.
package raftlog

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"

	"github.com/graftdb/graft/internal/chaos"
)

// ErrDamaged matches an error that reports a damaged file, which it names.
var ErrDamaged = errors.New("is damaged")

func damaged(path string, cause error) error { return fmt.Errorf("%s %w: %w", path, ErrDamaged, cause) }

// Create makes an empty store. The file must not exist, and is of no use if
// Create is interrupted.
func Create(path string) (*Store, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	return start(file, &contents{}, false)
}

// Open checks the whole file, and leaves it as it was if it is damaged. It tells
// warn of what it repairs. The caller keeps other writers away.
func Open(path string, warn func(error)) (*Store, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the member has forgotten its votes: %w", err)
	} else if err != nil {
		return nil, err
	}
	found, err := checkAndMend(file, warn)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return start(file, found, chaos.Planted(chaos.MissingSync))
}

func checkAndMend(file *os.File, warn func(error)) (*contents, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	found, err := inspect(file, info.Size())
	if err != nil {
		return nil, damaged(file.Name(), err)
	}
	for _, p := range found.patches {
		_, err := file.WriteAt([]byte{p.value}, p.offset)
		if err = errors.Join(err, file.Sync()); err != nil {
			return nil, err
		}
		warn(fmt.Errorf("restored the damaged byte at offset %d of %s", p.offset, file.Name()))
	}
	return found, nil
}

// start takes over file.
func start(file *os.File, found *contents, noSync bool) (*Store, error) {
	bolt, err := chaos.OpenBolt(raftboltdb.New, raftboltdb.Options{
		Path:                    file.Name(),
		BoltOptions:             &bbolt.Options{Timeout: time.Second, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType},
		NoSync:                  noSync,
		MsgpackUseNewTimeFormat: true,
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("opening %s: %w", file.Name(), err), file.Close())
	}
	s := &Store{file: file, bolt: bolt, values: found.record.Values}
	s.log.Store(&found.log)
	newest, _, err := readMetas(file)
	if err != nil {
		return nil, errors.Join(damaged(file.Name(), err), s.Close())
	}
	s.tx = newest.tx
	if err := s.writeRecord(s.values, found.log); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}
