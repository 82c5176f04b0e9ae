package snapshot

import "fmt"

// mapper.bin:
//
//	"GMAP", u16 version, u64 count, then per node: u64 id, str key
const (
	mapperMagic    = "GMAP"
	minMapperEntry = 8 + 4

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

// Mapper is MapperOf for StringKeys.
func (w *Writer) Mapper(keys Records[Key]) { w.MapperOf(StringKeys, keys) }

// MapperOf writes mapper.bin. Each shard's keys must come in order of position;
// to match GoGraph's bytes, give them shard by shard. That no key repeats is up
// to the caller.
func (w *Writer) MapperOf(t KeyType, keys Records[Key]) {
	w.file(MapperFile, func(e *encoder) {
		putBytes(e, mapperMagic)
		e.uint16(t.mapperVersion())
		var filled [shards]uint64
		putRecords(e, "keys", keys, func(k Key) {
			stored, shard, ok := t.encode(k.Key)
			if !ok {
				e.refuse("key %.100q is no %s", k.Key, t)
			}
			if want := filled[shard]<<shardBits | uint64(shard); k.ID != want {
				e.refuse("key %.100q has id %d, but the next id of its shard is %d", k.Key, k.ID, want)
			}
			filled[shard]++
			e.uint64(k.ID)
			e.str(stored, maxPayloadSize)
		})
	})
}

// Mapper is MapperOf for StringKeys.
func (r *Reader) Mapper(each func(Key) error) error { return r.MapperOf(StringKeys, each) }

// MapperOf delivers the keys in file order, without the checks of CheckMapperOf.
// Keys that do not decode as type t give ErrKeyType.
func (r *Reader) MapperOf(t KeyType, each func(Key) error) error {
	return r.walkKeys(t, func(k Key, _ int) error {
		if each == nil {
			return nil
		}
		return each(k)
	})
}

// walkKeys gives each key with the offset of its entry.
func (r *Reader) walkKeys(t KeyType, each func(k Key, at int) error) error {
	if !r.Has(MapperFile) {
		return nil
	}
	return r.decode(MapperFile, ErrMapperCorrupted, func(d *decoder) {
		d.magic(mapperMagic)
		switch version := d.uint16(); version {
		case t.mapperVersion():
		case stringKeysVersion:
			d.failAs(ErrKeyType, len(mapperMagic), "they are strings, not of type %s", t)
		case encodedKeysVersion:
			d.failAs(ErrKeyType, len(mapperMagic), "they are not strings, and the file does not say what they are")
		default:
			d.failAt(len(mapperMagic), "version %d is unknown to this release", version)
		}
		var at int
		emitRecords(d, minMapperEntry, func(k Key) error { return each(k, at) }, func() Key {
			at = d.at
			return d.key(t)
		})
	})
}

func (d *decoder) key(t KeyType) Key {
	at := d.at
	id, stored := d.uint64(), d.str(maxPayloadSize)
	key, ok := t.decode(stored)
	if !ok {
		d.failAs(ErrKeyType, at, "the key of node %d, hex %.20x, is no %s", id, stored, t)
	}
	return Key{ID: id, Key: key}
}

// CheckMapper is CheckMapperOf for StringKeys.
func (r *Reader) CheckMapper() error { return r.CheckMapperOf(StringKeys) }

// CheckMapperOf fails with ErrMapperApply unless each key is of type t, each id
// is in its key's shard, each shard's positions have no gap or repeat, and no key
// occurs twice. It needs 8 bytes of memory per key, and a set of one shard's keys.
func (r *Reader) CheckMapperOf(t KeyType) error {
	if !r.Has(MapperFile) {
		return nil
	}
	_, err := r.keyTable(t)
	return err
}

// A keyTable finds a node's key in a mapper.bin that has been checked.
type keyTable struct {
	keyType KeyType
	data    []byte
	entries [shards][]int // offsets in data, by shard and position
}

func (x *keyTable) has(id uint64) bool { return id>>shardBits < uint64(len(x.entries[uint8(id)])) }

func (x *keyTable) keyAt(at int) Key {
	d := decoder{data: x.data, at: at}
	return d.key(x.keyType)
}

func (x *keyTable) key(id uint64) string { return x.keyAt(x.entries[uint8(id)][id>>shardBits]).Key }

func (r *Reader) keyTable(t KeyType) (_ *keyTable, err error) {
	x := &keyTable{keyType: t}
	if x.data, err = r.File(MapperFile); err != nil {
		return nil, err
	}
	if err := r.placeKeys(x); err != nil {
		return nil, err
	}
	seen := map[string]uint64{}
	for _, shard := range &x.entries {
		clear(seen) // equal keys share a shard
		for _, at := range shard {
			k := x.keyAt(at)
			if other, repeated := seen[k.Key]; repeated {
				return nil, errorAt(r.path(MapperFile), int64(at), ErrMapperApply, "key %.100q has both id %d and id %d", k.Key, other, k.ID)
			}
			seen[k.Key] = k.ID
		}
	}
	return x, nil
}

// placeKeys checks the ids, and fills x.entries.
func (r *Reader) placeKeys(x *keyTable) error {
	var sizes [shards]int
	if err := r.MapperOf(x.keyType, func(k Key) error { sizes[k.shard()]++; return nil }); err != nil {
		return err
	}
	for shard, size := range sizes {
		x.entries[shard] = make([]int, size)
	}
	wrongShard := ErrMapperApply
	if x.keyType != StringKeys {
		wrongShard = ErrKeyType // the integer types decode as one another, but hash differently
	}
	return r.walkKeys(x.keyType, func(k Key, at int) error {
		refuse := func(class error, format string, args ...any) error {
			return errorAt(r.path(MapperFile), int64(at), class, "key %.100q has id %d, %s", k.Key, k.ID, fmt.Sprintf(format, args...))
		}
		shard := x.entries[k.shard()]
		switch _, want, _ := x.keyType.encode(k.Key); {
		case k.shard() != want:
			return refuse(wrongShard, "which is not in its shard, %d", want)
		case k.position() >= uint64(len(shard)):
			return refuse(ErrMapperApply, "which leaves a gap in a shard of %d keys", len(shard))
		case shard[k.position()] != 0:
			return refuse(ErrMapperApply, "as has an earlier key")
		}
		shard[k.position()] = at
		return nil
	})
}
