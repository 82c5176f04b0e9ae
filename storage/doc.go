// Package storage keeps one property graph in one directory: a memory-mapped
// base, an in-memory delta, a write-ahead log and snapshots.
//
// A [View] is the graph at one revision. Reading it takes no lock and delays no
// writer, and whatever it returns is a copy that outlives it. Writers take turns.
//
// A [Store] used alone commits with [Store.Update], syncs each commit and
// checkpoints by itself. As a member's state machine ([Options.Replicated]) it
// is fed by [Store.Apply] and leaves both to Raft.
package storage
