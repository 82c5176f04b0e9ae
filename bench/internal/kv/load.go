package kv

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const valueBytes = 100

// drive has each caller make one call after another for a time. Its sample is calls a second.
func drive(ctx context.Context, callers int, span time.Duration, call func(context.Context) error) (result, error) {
	all, ctx := errgroup.WithContext(ctx)
	latencies, start := make([][]time.Duration, callers), time.Now()
	for i := range callers {
		all.Go(func() error {
			ctx, cancel := context.WithCancel(ctx) // its own, so that callers share no lock
			defer cancel()
			for before := time.Since(start); before < span; {
				if err := call(ctx); err != nil {
					return err
				}
				after := time.Since(start)
				latencies[i], before = append(latencies[i], after-before), after
			}
			return nil
		})
	}
	err := all.Wait()
	took := time.Since(start)
	r := result{latencies: slices.Concat(latencies...)}
	r.sample = float64(len(r.latencies)) / took.Seconds()
	return r, err
}

// A ledger numbers the records that are written, each under a key of its own, and
// can make any of them again from its number.
type ledger struct {
	seed    uint64
	written atomic.Uint64
}

// key scatters consecutive records, as real keys are.
func (l *ledger) key(n uint64) string {
	return strconv.FormatUint(n*0x9E3779B97F4A7C15^l.seed, 16)
}

func (l *ledger) value(n uint64) []byte {
	random, value := rand.NewPCG(l.seed, n), make([]byte, 0, valueBytes+8)
	for len(value) < valueBytes {
		value = binary.LittleEndian.AppendUint64(value, random.Uint64())
	}
	return value[:valueBytes]
}

// writer returns a call that puts the next record. After an error the ledger is of no use.
func (l *ledger) writer(put func(context.Context, string, []byte) error) func(context.Context) error {
	return func(ctx context.Context) error {
		n := l.written.Add(1) - 1
		return put(ctx, l.key(n), l.value(n))
	}
}

// reader returns a call that gets one of the records, and checks it.
func (l *ledger) reader(s store) func(context.Context) error {
	var turn atomic.Uint64
	return func(ctx context.Context) error {
		n := turn.Add(1) % l.written.Load()
		value, err := s.get(ctx, l.key(n))
		if err == nil && !bytes.Equal(value, l.value(n)) {
			return fmt.Errorf("the key %s has the value %x, not %x", l.key(n), value, l.value(n))
		}
		return err
	}
}

// audit fails unless the store has exactly what was written.
func (l *ledger) audit(ctx context.Context, s store) error {
	unseen, wrong := map[string]uint64{}, 0
	for n := range l.written.Load() {
		unseen[l.key(n)] = n
	}
	err := s.scan(ctx, func(key string, value []byte) {
		if n, ok := unseen[key]; !ok || !bytes.Equal(value, l.value(n)) {
			wrong++
		}
		delete(unseen, key)
	})
	if err == nil && len(unseen)+wrong > 0 {
		return fmt.Errorf("of %d acknowledged writes %d are missing, and %d records are wrong", l.written.Load(), len(unseen), wrong)
	}
	return err
}

// fill writes a number of records, many at a time.
func (l *ledger) fill(ctx context.Context, s store, records int) error {
	all, ctx := errgroup.WithContext(ctx)
	all.SetLimit(256)
	for range records {
		all.Go(func() error { return l.writer(s.put)(ctx) })
	}
	return all.Wait()
}
