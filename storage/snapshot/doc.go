// Package snapshot streams the records of a GoGraph snapshot directory: a
// manifest.json that lists binary components with their sizes and checksums.
//
// A Writer fills a directory, and Publish swaps it in atomically. A Reader gives
// each component's records, and its Graph joins them into nodes and edges.
//
// Each component's layout is drawn beside its code. Integers are little-endian
// and unpadded. A str is a u32 length and that many bytes; a table is a u64
// count and that many str, which records name by u32 index.
//
// A name in a table may have up to 1 MiB, one in the schema 64 KiB, a key or a
// value 1 GiB, and the manifest 32 MiB.
package snapshot
