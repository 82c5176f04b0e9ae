// Package storage keeps one property graph in one directory: a memory-mapped
// base, an in-memory delta, a write-ahead log and snapshots.
//
// A [View] is the graph at one revision. Reading it takes no lock and delays no
// writer, and whatever it returns is a copy that outlives it. Writers take turns.
//
// A [Store] used alone commits with [Store.Update], syncs each commit and
// checkpoints by itself. As a member's state machine ([Options.Replicated]) it
// is fed by [Store.Apply] and leaves both to Raft.
//
// A program that embeds a store needs [Open], [Store.Update], [Store.View], and the methods of [Tx] and
// [Reader] that take names and ids. The rest is what a member is built from: [Draft], [Capture] and
// [Staged] for replication, [Branch] for concurrent transactions, [Feed] and [Tail] for those who follow
// the log, and [Column] and [Topology] for query engines.
package storage
