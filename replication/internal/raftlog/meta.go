package raftlog

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"math"
)

// The layout of bbolt's two meta pages, version 2, after the page header.
const (
	metaBytes    = 64
	metaMagic    = 0xED0CDAED
	metaVersion  = 2
	noFreelist   = math.MaxUint64
	minPageBytes = 1 << 10
	maxPageBytes = 16 << 20
)

// A meta describes the file as one transaction left it.
type meta struct {
	pageBytes, root, freelist, pages, tx uint64
	// mend restores the page, if one of its bytes is wrong.
	mend *patch
}

type patch struct {
	offset int64
	value  byte
}

// readMetas requires both meta pages, where bbolt would silently go back one
// transaction and so forget a vote or an acknowledged entry. A power cut cannot
// spoil one: it lies within a sector, which is written whole or not at all.
func readMetas(file io.ReaderAt) (newest, previous meta, err error) {
	if newest, err = readMeta(file, 0); err != nil {
		return meta{}, meta{}, err
	}
	if previous, err = readMeta(file, int64(newest.pageBytes)); err != nil {
		return meta{}, meta{}, err
	}
	if previous.tx > newest.tx {
		newest, previous = previous, newest
	}
	if newest.tx != previous.tx+1 || newest.pageBytes != previous.pageBytes {
		return meta{}, meta{}, fmt.Errorf("its meta pages, of transactions %d and %d, do not belong together", previous.tx, newest.tx)
	}
	return newest, previous, nil
}

func readMeta(file io.ReaderAt, pageOffset int64) (meta, error) {
	data, offset := make([]byte, metaBytes), pageOffset+pageHeaderBytes
	if _, err := file.ReadAt(data, offset); err != nil {
		return meta{}, fmt.Errorf("the meta page at offset %d cannot be read: %w", pageOffset, err)
	}
	var m meta
	if !metaIntact(data) {
		at, ok := mendOneByte(data)
		if !ok {
			return meta{}, fmt.Errorf("the meta page at offset %d has a wrong checksum", pageOffset)
		}
		m.mend = &patch{offset + int64(at), data[at]}
	}
	le := binary.LittleEndian
	m.pageBytes = uint64(le.Uint32(data[8:]))
	m.root, m.freelist, m.pages, m.tx = le.Uint64(data[16:]), le.Uint64(data[32:]), le.Uint64(data[40:]), le.Uint64(data[48:])
	if le.Uint32(data) != metaMagic || le.Uint32(data[4:]) != metaVersion || m.pageBytes < minPageBytes || m.pageBytes > maxPageBytes {
		return meta{}, fmt.Errorf("the page at offset %d is not a meta page of bbolt's version %d", pageOffset, metaVersion)
	}
	return m, nil
}

func metaIntact(data []byte) bool {
	hash := fnv.New64a()
	_, _ = hash.Write(data[:metaBytes-8])
	return hash.Sum64() == binary.LittleEndian.Uint64(data[metaBytes-8:])
}

// mendOneByte makes the change of one byte, if there is one, that satisfies the
// checksum. That has 64 bits, and there are only 2^14 changes to try.
func mendOneByte(data []byte) (at int, ok bool) {
	for at, found := range data {
		for value := range 256 {
			if data[at] = byte(value); metaIntact(data) {
				return at, true
			}
		}
		data[at] = found
	}
	return 0, false
}
