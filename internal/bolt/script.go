package bolt

import (
	"context"
	"fmt"
	"hash/maphash"

	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/storage"
)

const (
	// A longer transaction is left to its driver to run again.
	maxScriptBytes, maxScriptSteps = 4 << 20, 1024
	// The last replay has other writers wait for it.
	maxReplays = 3
)

// A script is what a transaction has been asked, and a digest of each answer. After a
// conflict it is run again, and committed if the answers are the same: the client would
// then have asked the same. That spares it a driver's pause of a second before a retry.
type script struct {
	usable bool
	steps  []step
	bytes  int
}

type step struct {
	query.Request
	seed   maphash.Seed
	answer uint64
}

// A digest sums up a statement's answer. A nil one does nothing.
type digest struct{ hash maphash.Hash }

func (d *digest) add(record []byte) {
	if d != nil {
		_, _ = d.hash.Write(record)
	}
}

func (d *digest) reset() {
	if d != nil {
		d.hash.Reset()
	}
}

func (d *digest) sum(result query.Result) uint64 {
	_, _ = fmt.Fprint(&d.hash, result.Counters)
	return d.hash.Sum64()
}

func (sc *script) newDigest() *digest {
	if !sc.usable {
		return nil
	}
	return &digest{}
}

// record takes a statement that has ended. An error includes being stopped early.
func (sc *script) record(req query.Request, bytes int, d *digest, result query.Result, err error) {
	if sc.bytes += bytes; !sc.usable || err != nil || sc.bytes > maxScriptBytes || len(sc.steps) == maxScriptSteps {
		*sc = script{}
		return
	}
	req.Output = nil
	sc.steps = append(sc.steps, step{Request: req, seed: d.hash.Seed(), answer: d.sum(result)})
}

// replay returns conflict unless it gets as far as a commit.
func (sc *script) replay(ctx context.Context, s *session, access query.Access, conflict error) (position storage.Position, err error) {
	err = conflict
	for same := sc.usable; same && isConflict(err) && access.Conflicts < maxReplays; {
		same, access.Conflicts = false, access.Conflicts+1
		_ = s.member.Transact(ctx, access, func(tx query.Transaction) {
			if same = sc.answersAlike(tx, s.rowEncoder()); same {
				position, err = tx.Commit()
			}
		})
	}
	return position, err
}

func (sc *script) answersAlike(tx query.Transaction, encoder rowEncoder) bool {
	for _, step := range sc.steps {
		out := &digestOutput{encoder: &encoder}
		out.hash.SetSeed(step.seed)
		step.Output = out
		result, err := tx.Run(step.Request)
		if result.Release(); err != nil || out.sum(result) != step.answer {
			return false
		}
	}
	return true
}

// A digestOutput keeps no rows, and so is never flushed.
type digestOutput struct {
	digest
	encoder *rowEncoder
}

func (o *digestOutput) Add(row cypher.Row) (kept int, err error) {
	record, err := o.encoder.encode(row)
	o.add(record)
	return 0, err
}

func (o *digestOutput) Flush(context.Context) error { return nil }

func (o *digestOutput) Reset() { o.reset() }
