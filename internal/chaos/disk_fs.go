//go:build chaos

package chaos

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/graftdb/graft/storage/vfs"
)

// Disk returns the filesystem of a member whose data directory is dir. Under a
// harness it obeys SetDisk and prepares for CutPower; fsys must then be real.
func Disk(fsys vfs.FS, dir string) vfs.FS {
	c := Control(os.Getenv(ControlVariable))
	if c == "" {
		return fsys
	}
	return &disk{FS: fsys, control: c, journal: c.journal(), root: dir}
}

type disk struct {
	vfs.FS
	control Control
	journal journal
	root    string
	mu      sync.Mutex // held from a note until its operation is done
}

func (d *disk) Create(name string) (vfs.File, error) {
	if err := d.control.diskState().spaceError("open", name); err != nil {
		return nil, err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	var err error
	if info, errStat := os.Lstat(name); errStat != nil {
		err = d.noteChange(filepath.Dir(name), entryChange{To: filepath.Base(name)})
	} else if info.Mode().IsRegular() {
		var note string
		if note, err = d.journal.hold(name); err == nil {
			err = noteTruncation(note, 0)
		}
	}
	if err != nil {
		return nil, err
	}
	return d.open(name, d.FS.Create)
}

func (d *disk) Append(name string) (vfs.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.open(name, d.FS.Append)
}

func (d *disk) open(name string, how func(string) (vfs.File, error)) (vfs.File, error) {
	f, err := how(name)
	if err != nil {
		return nil, err
	}
	note, err := d.journal.hold(name)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return &diskFile{File: f, disk: d, name: name, note: note}, nil
}

func (d *disk) Rewrite(name string) error {
	state := d.control.diskState()
	state.delay()
	if err := state.ioError("write", name); err != nil {
		return err
	}
	if err := d.FS.Rewrite(name); err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	note, err := d.journal.hold(name)
	if err != nil {
		return err
	}
	return noteRewrite(note)
}

func (d *disk) MkdirAll(name string) error {
	name = filepath.Clean(name)
	if parent := filepath.Dir(name); !exists(name) && parent != name {
		if err := errors.Join(d.control.diskState().spaceError("mkdir", name), d.MkdirAll(parent)); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if !exists(name) {
		if err := d.noteChange(filepath.Dir(name), entryChange{To: filepath.Base(name)}); err != nil {
			return err
		}
	}
	return d.FS.MkdirAll(name)
}

// Link is refused, since the journal knows a file by one name.
func (d *disk) Link(_, _ string) error { return errors.ErrUnsupported }

// Rename refuses to move between directories, which the journal cannot undo.
func (d *disk) Rename(from, to string) error {
	from, to = filepath.Clean(from), filepath.Clean(to)
	if filepath.Dir(from) != filepath.Dir(to) {
		return &os.LinkError{Op: "rename between directories on the test disk", Old: from, New: to, Err: syscall.EXDEV}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	change := entryChange{From: filepath.Base(from), To: filepath.Base(to), Moved: inodeAt(from)}
	if change.Moved == 0 || from == to {
		return d.FS.Rename(from, to)
	}
	var err error
	if info, errStat := os.Lstat(to); errStat == nil && !info.IsDir() {
		err = d.noteLoss(to, change, os.Link)
	} else {
		err = d.noteChange(filepath.Dir(to), change)
	}
	if err != nil {
		return err
	}
	return d.FS.Rename(from, to)
}

func (d *disk) RemoveAll(name string) error {
	name = filepath.Clean(name)
	d.mu.Lock()
	defer d.mu.Unlock()
	if exists(name) {
		if err := d.noteLoss(name, entryChange{From: filepath.Base(name)}, os.Rename); err != nil {
			return err
		}
	}
	return d.FS.RemoveAll(name)
}

func (d *disk) SyncDir(name string) error {
	if err := d.control.diskState().sync(name); err != nil {
		return err
	}
	if err := d.FS.SyncDir(name); err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.noteDirSync(name)
}

// A diskFile is open for writing at its end.
type diskFile struct {
	vfs.File
	disk       *disk
	name, note string
}

func (f *diskFile) Write(p []byte) (int, error) {
	state := f.disk.control.diskState()
	state.delay()
	admitted, fault := state.admit(f.name, len(p))
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	if err := noteGrowth(f.note); err != nil {
		return 0, err
	}
	n, err := f.File.Write(p[:admitted])
	if err != nil {
		return n, err
	}
	return n, fault
}

func (f *diskFile) Truncate(size int64) error {
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	if err := noteTruncation(f.note, max(size, 0)); err != nil {
		return err
	}
	return f.File.Truncate(size)
}

// Sync covers only what was written before it began.
func (f *diskFile) Sync() error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if err = f.disk.control.diskState().sync(f.name); err == nil {
		err = f.File.Sync()
	}
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	if err != nil {
		return errors.Join(err, noteFailedSync(f.note, info.Size()))
	}
	return noteSync(f.note, info.Size())
}
