//go:build chaos

package chaos

import (
	"os"
	"time"
)

// Planted reports whether the member is to have a bug.
func Planted(bug Bug) bool { return os.Getenv(BugVariable) == string(bug) }

// Stall waits, if the harness has asked for that.
func Stall() {
	c := Control(os.Getenv(ControlVariable))
	if c == "" {
		return
	}
	for err := os.Rename(c.file(stallWanted), c.file(stallTaken)); err == nil; _, err = os.Stat(c.file(stallTaken)) {
		time.Sleep(time.Millisecond)
	}
}
