package snapshot

import (
	"errors"
	"fmt"

	"github.com/graftdb/graft/internal/codec"
)

// mapper.bin:
//
//	"GMAP", u16 version, u64 count, then per node: u64 id, str key
const (
	mapperMagic      = "GMAP"
	mapperHeaderSize = 4 + 2 + 8
	minMapperEntry   = 8 + 4

	stringKeysVersion  = 1
	encodedKeysVersion = 2

	shardBits = 8
	shards    = 1 << shardBits
)

// Key names a node. Its ID is position<<8 | Shard(Key), where the positions in
// each shard count up from 0 with no gap.
type Key struct {
	ID  uint64
	Key string
}

func (k Key) shard() uint8     { return uint8(k.ID) }
func (k Key) position() uint64 { return k.ID >> shardBits }

// Shard returns the low byte of the id of the node with this key: the low byte
// of the key's 64-bit FNV-1a hash.
func Shard(key string) uint8 {
	hash := uint64(0xcbf29ce484222325)
	for i := range len(key) {
		hash = (hash ^ uint64(key[i])) * 0x100000001b3
	}
	return uint8(hash)
}

// Mapper writes mapper.bin with string keys. Each shard's keys must come in
// order of position; to match GoGraph's bytes, give them shard by shard. That
// no key repeats is up to the caller.
func (w *Writer) Mapper(keys Records[Key]) {
	w.file(MapperFile, func(e *encoder) {
		putBytes(e, mapperMagic)
		e.uint16(stringKeysVersion)
		var filled [shards]uint64
		putRecords(e, "keys", keys, func(k Key) {
			shard := Shard(k.Key)
			if want := filled[shard]<<shardBits | uint64(shard); k.ID != want {
				e.refuse("key %.100q has id %d, but the next id of its shard is %d", k.Key, k.ID, want)
			}
			filled[shard]++
			e.uint64(k.ID)
			e.str(k.Key, maxPayloadSize)
		})
	})
}

// Mapper delivers the keys in file order, without the checks of CheckMapper.
// Keys that are not strings give an ErrMapperApply that also matches
// errors.ErrUnsupported.
func (r *Reader) Mapper(each func(Key) error) error {
	if !r.Has(MapperFile) {
		return nil
	}
	return r.decode(MapperFile, ErrMapperCorrupted, func(d *decoder) {
		d.magic(mapperMagic)
		switch version := d.uint16(); version {
		case stringKeysVersion:
			emitRecords(d, minMapperEntry, each, d.key)
		case encodedKeysVersion:
			d.err = &Error{Path: d.path, Offset: int64(len(mapperMagic)), Err: fmt.Errorf(
				"%w: %w: the keys are not strings", ErrMapperApply, errors.ErrUnsupported)}
		default:
			d.failAt(len(mapperMagic), "version %d is unknown to this release", version)
		}
	})
}

func (d *decoder) key() Key {
	return Key{ID: d.uint64(), Key: codec.Borrow(d.str(maxPayloadSize))}
}

// CheckMapper fails with ErrMapperApply unless each id is in its key's shard,
// each shard's positions have no gap or repeat, and no key occurs twice. It
// needs 8 bytes of memory per key, and a set of one shard's keys.
func (r *Reader) CheckMapper() error {
	if !r.Has(MapperFile) {
		return nil
	}
	entries, err := r.placeKeys()
	if err != nil {
		return err
	}
	return r.decode(MapperFile, ErrMapperApply, func(d *decoder) {
		seen := map[string]uint64{}
		for _, shard := range entries {
			clear(seen) // equal keys share a shard
			for _, at := range shard {
				d.at = at
				k := d.key()
				if other, repeated := seen[k.Key]; repeated {
					d.failAt(at, "key %.100q has both id %d and id %d", k.Key, other, k.ID)
					return
				}
				seen[k.Key] = k.ID
			}
		}
	})
}

// placeKeys checks the ids, and returns each entry's offset in the file by
// shard and position.
func (r *Reader) placeKeys() (entries [shards][]int, err error) {
	var sizes [shards]int
	if err := r.Mapper(func(k Key) error { sizes[k.shard()]++; return nil }); err != nil {
		return entries, err
	}
	for shard, size := range sizes {
		entries[shard] = make([]int, size)
	}
	at := mapperHeaderSize
	refuse := func(k Key, format string, args ...any) error {
		return errorAt(r.path(MapperFile), int64(at), ErrMapperApply, "key %.100q has id %d, %s", k.Key, k.ID, fmt.Sprintf(format, args...))
	}
	err = r.Mapper(func(k Key) error {
		shard := entries[k.shard()]
		switch {
		case k.shard() != Shard(k.Key):
			return refuse(k, "which is not in its shard, %d", Shard(k.Key))
		case k.position() >= uint64(len(shard)):
			return refuse(k, "which leaves a gap in a shard of %d keys", len(shard))
		case shard[k.position()] != 0:
			return refuse(k, "as has an earlier key")
		}
		shard[k.position()] = at
		at += minMapperEntry + len(k.Key)
		return nil
	})
	return entries, err
}
