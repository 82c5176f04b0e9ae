package wal

import (
	"fmt"

	"github.com/graftdb/graft/storage/vfs"
)

// Read passes each the records that Open would replay, and changes nothing. It
// ends quietly where Open would cut, and returns each's error as it is. It may
// run beside an open Log; it then ends early at a segment dropped meanwhile.
func Read(fsys vfs.FS, dir string, history, after uint64, each func(Record) error) error {
	fsys = vfs.OrOS(fsys)
	segments, _, err := listSegments(fsys, dir, history)
	if err != nil {
		return err
	}
	_, err = replay(fsys, segments, after, each)
	return err
}

// ReadStrict is Read for a log that is the only copy. It reports a torn tail, and
// gives ErrCorrupted, once each has had the records before, for any other flaw.
func ReadStrict(fsys vfs.FS, dir string, history, after uint64, each func(Record) error) (torn bool, err error) {
	fsys = vfs.OrOS(fsys)
	synced, err := readMark(fsys, dir) // first, since a writer moves it on
	if err != nil {
		return false, err
	}
	segments, _, err := listSegments(fsys, dir, history)
	if err != nil {
		return false, err
	}
	end, err := replay(fsys, segments, after, each)
	if err != nil || end.flaw == nil {
		return false, err
	}
	if !synced.endsBy(end.last) {
		err = checkTornTail(fsys, segments[end.segment:], end.flaw)
	}
	return err == nil, err
}

// replayEnd says how far a replay came.
type replayEnd struct {
	last    uint64 // the last index replayed, or the one it started after
	flaw    *flaw  // nil if it reached the end of the log
	segment int    // the one with the flaw
}

// replay follows the chain from after, and notes each segment's last index.
func replay(fsys vfs.FS, segments []*segment, after uint64, apply func(Record) error) (replayEnd, error) {
	start := 0
	for i, s := range segments {
		if i > 0 && s.predecessor() <= after {
			start = i
		}
	}
	for i, s := range segments[:start] {
		s.last, s.unread = min(after, segments[i+1].predecessor()), true
	}

	end := replayEnd{last: after}
	for end.segment = start; end.segment < len(segments); end.segment++ {
		s := segments[end.segment]
		var err error
		end.flaw, err = s.scan(fsys, func(r Record) error {
			if covered := end.last == after && r.Index <= after; covered {
				s.last = r.Index
				return nil
			}
			if r.Previous != end.last {
				return fmt.Errorf("%w: %d comes after %d, but the log has reached %d", errStopScan, r.Index, r.Previous, end.last)
			}
			s.last, end.last = r.Index, r.Index
			return apply(r)
		})
		if err != nil || end.flaw != nil {
			return end, err
		}
	}
	return end, nil
}
