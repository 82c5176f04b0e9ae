package kv

import (
	"context"
	"strings"
	"testing"
)

// A mapStore is one whose contents a test can spoil.
type mapStore struct {
	store
	values map[string][]byte
}

func (m mapStore) put(_ context.Context, key string, value []byte) error {
	m.values[key] = value
	return nil
}

func (m mapStore) get(_ context.Context, key string) ([]byte, error) { return m.values[key], nil }

func (m mapStore) scan(_ context.Context, visit func(string, []byte)) error {
	for key, value := range m.values {
		visit(key, value)
	}
	return nil
}

func TestTheLedgerNoticesWrongAnswers(t *testing.T) {
	l, m := &ledger{seed: 7}, mapStore{values: map[string][]byte{}}
	for range 10 {
		_ = l.writer(m.put)(t.Context())
	}
	if err := l.audit(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	m.values[l.key(1)], m.values["stray"] = l.value(2), nil
	delete(m.values, l.key(3))
	if err := l.audit(t.Context(), m); err == nil || !strings.Contains(err.Error(), "1 are missing, and 2 records are wrong") {
		t.Errorf("the audit gave %v", err)
	}
	failures, read := 0, l.reader(m)
	for range 10 {
		if read(t.Context()) != nil {
			failures++
		}
	}
	if failures != 2 {
		t.Errorf("%d reads failed, want 2", failures)
	}
}
