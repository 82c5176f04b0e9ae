// Package listappend tests strict serializability with transactions that read
// lists and append unique values to them. A read reveals the order of all earlier
// writes to its key, and so the dependencies between transactions. [New] drives
// the Go client; [Check] serves any driver that records a [Transaction].
package listappend

import (
	"fmt"
	"strings"
)

// An Access is a read of a key, or an append to it.
type Access struct {
	Key int `json:"key"`
	// Append is 0 for a read, and otherwise a value that no other access has.
	Append int64 `json:"append,omitempty"`
	// List is what a read returned. It is empty for an absent key.
	List []int64 `json:"list,omitempty"`
}

func (a Access) isRead() bool { return a.Append == 0 }

func (a Access) String() string {
	if a.isRead() {
		return fmt.Sprintf("read(%d)=%v", a.Key, a.List)
	}
	return fmt.Sprintf("append(%d, %d)", a.Key, a.Append)
}

// A Transaction is the Output of an operation, whatever its outcome.
type Transaction struct {
	// Accesses are those of the last attempt, in order.
	Accesses []Access `json:"accesses"`
	// Aborted are the appends of earlier attempts, which must never show.
	Aborted []Access `json:"aborted,omitempty"`
}

func (t Transaction) String() string {
	parts := make([]string, len(t.Accesses))
	for i, a := range t.Accesses {
		parts[i] = a.String()
	}
	return strings.Join(parts, " ")
}

// restart begins a new attempt.
func (t *Transaction) restart() {
	for _, a := range t.Accesses {
		if !a.isRead() {
			t.Aborted = append(t.Aborted, a)
		}
	}
	t.Accesses = nil
}
