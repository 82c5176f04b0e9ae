// Package chaos is what sets the test build of a member, made with the tag
// "chaos", apart from a release: planted bugs, a stall, and a disk that can fail
// and lose power. Without the tag its hooks do nothing, and compile to nothing.
//
// A harness steers a member through the files of a control folder.
package chaos

import (
	"errors"
	"os"
	"path/filepath"
)

// The environment of a test build.
const (
	ControlVariable = "GRAFT_CHAOS_CONTROL" // its control folder
	BugVariable     = "GRAFT_CHAOS_BUG"     // the Bug to plant, if any
)

// A Bug is one that can be planted, to show that the harness would catch it.
type Bug string

// The bugs.
const (
	LocalRead       Bug = "local-read"       // a linearizable read asks no quorum
	NoDeduplication Bug = "no-deduplication" // a retried write is run again
	NoValidation    Bug = "no-validation"    // a transaction's reads are not checked
	NoParentCheck   Bug = "no-parent-check"  // an entry applies to whatever state it meets
	EarlyAck        Bug = "early-ack"        // writes are answered before they are committed
	MissingSync     Bug = "missing-sync"     // the Raft log is not synced
)

// Bugs returns every bug.
func Bugs() []Bug {
	return []Bug{LocalRead, NoDeduplication, NoValidation, NoParentCheck, EarlyAck, MissingSync}
}

// A Control is the path of one member's control folder, which must exist.
type Control string

func (c Control) file(name string) string { return filepath.Join(string(c), name) }

// The member takes the first file by renaming it to the second.
const stallWanted, stallTaken = "stall", "stalled"

// StallOnce makes the member's next call of Stall last until release.
func (c Control) StallOnce() (release func() error, err error) {
	return func() error {
		return errors.Join(os.RemoveAll(c.file(stallWanted)), os.RemoveAll(c.file(stallTaken)))
	}, os.WriteFile(c.file(stallWanted), nil, 0o600)
}

// Stalled reports whether the member has taken the stall, which is not yet released.
func (c Control) Stalled() bool { return exists(c.file(stallTaken)) }
