package raftlog

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/hashicorp/raft"
)

const envelopeBytes = 16

// An envelope goes in front of a stored entry's extensions.
type envelope struct {
	tx       uint64 // the bbolt transaction that wrote the entry
	previous uint32 // the checksum of the entry before; 0 if the log was empty
	checksum uint32
}

func (e envelope) sum(log *raft.Log) uint32 {
	le, table := binary.LittleEndian, crc32.MakeTable(crc32.Castagnoli)
	head := le.AppendUint32(le.AppendUint64(make([]byte, 0, 49), e.tx), e.previous)
	head = append(le.AppendUint64(le.AppendUint64(head, log.Index), log.Term), byte(log.Type))
	head = le.AppendUint32(le.AppendUint64(head, uint64(log.AppendedAt.Unix())), uint32(log.AppendedAt.Nanosecond()))
	head = le.AppendUint64(head, uint64(len(log.Data)))
	return crc32.Update(crc32.Update(crc32.Checksum(head, table), table, log.Data), table, log.Extensions)
}

// wrap returns the entry to store, which shares its data with log.
func wrap(log raft.Log, tx uint64, previous uint32) (stored *raft.Log, checksum uint32) {
	le := binary.LittleEndian
	checksum = envelope{tx: tx, previous: previous}.sum(&log)
	extensions := le.AppendUint64(make([]byte, 0, envelopeBytes+len(log.Extensions)), tx)
	log.Extensions = append(le.AppendUint32(le.AppendUint32(extensions, previous), checksum), log.Extensions...)
	return &log, checksum
}

// unwrap turns what was stored under index back into the entry.
func unwrap(log *raft.Log, index uint64) (envelope, error) {
	le, data := binary.LittleEndian, log.Extensions
	if len(data) < envelopeBytes {
		return envelope{}, fmt.Errorf("entry %d has no checksum", index)
	}
	e := envelope{le.Uint64(data), le.Uint32(data[8:]), le.Uint32(data[12:])}
	if log.Extensions = data[envelopeBytes:]; len(log.Extensions) == 0 {
		log.Extensions = nil
	}
	if e.sum(log) != e.checksum {
		return envelope{}, fmt.Errorf("entry %d has a wrong checksum", index)
	}
	if log.Index != index {
		return envelope{}, fmt.Errorf("entry %d is stored as entry %d", log.Index, index)
	}
	return e, nil
}
