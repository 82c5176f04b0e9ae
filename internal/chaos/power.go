package chaos

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// CutPower drops from the data directory of a dead member what it, or a process
// before it, did not sync. Two seeds in three drop all of that, and the rest
// keep parts. What is left counts as durable. The result is a phrase such as
// "3.0 KiB in 2 files, 1 directory entry", or "nothing".
func (c Control) CutPower(seed uint64) (lost string, err error) {
	if _, err := os.Stat(string(c)); err != nil {
		return "", fmt.Errorf("cutting the power needs the member's control folder: %w", err)
	}
	cut := &powerCut{journal: c.journal(), random: rand.New(rand.NewPCG(seed, 0))}
	cut.dropAll = cut.random.IntN(3) > 0
	for _, step := range []func() error{cut.undoEntries, cut.undoContents, cut.undoPages} {
		if err := step(); err != nil {
			return "", fmt.Errorf("cutting the power: %w", err)
		}
	}
	return cut.summary(), os.RemoveAll(string(cut.journal))
}

// Flush makes all that a dead member wrote count as durable. It must precede any
// change to its files from outside, which a later CutPower would not undo rightly.
func (c Control) Flush() error { return os.RemoveAll(string(c.journal())) }

type powerCut struct {
	journal journal
	random  *rand.Rand
	dropAll bool

	lostBytes          int64
	files, lostEntries int
}

func (c *powerCut) countFile(lostBytes int64) {
	if lostBytes > 0 {
		c.lostBytes += lostBytes
		c.files++
	}
}

func (c *powerCut) summary() string {
	var parts []string
	if c.files > 0 {
		parts = append(parts, humanize.IBytes(uint64(c.lostBytes))+" in "+english.Plural(c.files, "file", "files"))
	}
	if c.lostEntries > 0 {
		parts = append(parts, english.Plural(c.lostEntries, "directory entry", "directory entries"))
	}
	if len(parts) == 0 {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}
