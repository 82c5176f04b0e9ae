//go:build chaos

package chaos

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"

	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"
)

// OpenBolt opens the Raft log's file. Under a harness its writes obey SetDisk and
// prepare for CutPower. Opening commits a transaction before the writes can be
// intercepted, so it syncs the file, even under NoSync.
func OpenBolt(open func(raftboltdb.Options) (*raftboltdb.BoltStore, error), options raftboltdb.Options) (*raftboltdb.BoltStore, error) {
	c := Control(os.Getenv(ControlVariable))
	if c == "" {
		return open(options)
	}
	if err := os.Remove(c.journal().path(pagesNote)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	store, err := open(options)
	if err != nil {
		return nil, err
	}
	if err := intercept(store, c); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	return store, nil
}

func intercept(store *raftboltdb.BoltStore, c Control) error {
	db, err := privateField[*bbolt.DB](store, "conn")
	if err != nil {
		return err
	}
	file, errFile := privateField[*os.File](*db, "file")
	writeAt, errWrite := privateField[func([]byte, int64) (int, error)](*db, "ops", "writeAt")
	if err := errors.Join(errFile, errWrite, (*db).Sync()); err != nil {
		return err
	}
	pages, err := c.journal().startPages(*file)
	if err != nil {
		return err
	}
	w := &boltWriter{db: *db, file: *file, control: c, pages: pages, pageBytes: int64((*db).Info().PageSize)}
	*writeAt = w.writeAt
	return nil
}

func privateField[T any](owner any, path ...string) (*T, error) {
	value := reflect.ValueOf(owner).Elem()
	for _, name := range path {
		if value.Kind() != reflect.Struct {
			value = reflect.Value{}
			break
		}
		value = value.FieldByName(name)
	}
	if !value.IsValid() || value.Type() != reflect.TypeFor[T]() {
		return nil, fmt.Errorf("%T has no field %v of type %v; adapt the test disk to this version of it", owner, path, reflect.TypeFor[T]())
	}
	return (*T)(value.Addr().UnsafePointer()), nil
}

// A boltWriter sees bbolt's writes, one at a time, and infers its syncs.
type boltWriter struct {
	db            *bbolt.DB
	file          *os.File
	control       Control
	pages         *pageJournal
	pageBytes     int64
	fileBytes     int64
	inTransaction bool
}

func (w *boltWriter) writeAt(p []byte, offset int64) (int, error) {
	state, isMeta := w.control.diskState(), offset < 2*w.pageBytes
	if !w.inTransaction { // once for all the pages, or a large batch would take minutes
		state.delay()
		if err := w.noticeGrowth(); err != nil {
			return 0, err
		}
	}
	syncs := isMeta && !w.db.NoSync
	w.inTransaction = false
	if syncs {
		if err := w.sync(state); err != nil {
			return 0, err
		}
	}
	n, err := w.write(state, p, offset)
	if err == nil && syncs {
		// The end of the sync that follows cannot be seen, so it counts from here.
		err = w.sync(state)
	}
	w.inTransaction = err == nil && !isMeta
	return n, err
}

func (w *boltWriter) write(state DiskState, p []byte, offset int64) (int, error) {
	admitted, fault := state.admit(w.file.Name(), len(p))
	p = p[:admitted-admitted%sectorBytes]
	if err := w.pages.note(pageHeader{Offset: offset, Bytes: int64(len(p)), NoSync: w.db.NoSync}); err != nil {
		return 0, err
	}
	n, err := w.file.WriteAt(p, offset)
	return n, errors.Join(err, fault)
}

func (w *boltWriter) sync(state DiskState) error {
	if err := state.sync(w.file.Name()); err != nil {
		return err
	}
	return w.pages.forget()
}

// noticeGrowth accounts for the sync with which bbolt enlarges its file, NoSync or not.
func (w *boltWriter) noticeGrowth() error {
	info, err := w.file.Stat()
	if err != nil || info.Size() == w.fileBytes || w.db.NoGrowSync {
		return err
	}
	w.fileBytes = info.Size()
	return w.pages.forget()
}
