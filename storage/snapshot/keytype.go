package snapshot

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/codec"
)

// KeyType is the type of a snapshot's keys. The files say only whether they are
// strings. A key is always given as its usual text: a number in decimal, a UUID
// as 8-4-4-4-12 lower-case hex digits.
type KeyType uint8

// The key types, and how mapper.bin holds each.
const (
	StringKeys KeyType = iota // the bytes
	Int64Keys                 // a zigzag varint
	Int32Keys                 // a zigzag varint
	Uint64Keys                // a varint
	UUIDKeys                  // 16 bytes
)

const uuidSize = 16

func (t KeyType) String() string {
	if t > UUIDKeys {
		return "unknown key type"
	}
	return [...]string{"string", "int64", "int32", "uint64", "uuid"}[t]
}

// ParseKeyType is the inverse of KeyType.String.
func ParseKeyType(name string) (KeyType, error) {
	for t := range UUIDKeys + 1 {
		if t.String() == name {
			return t, nil
		}
	}
	return 0, fmt.Errorf("%q is no key type; choose string, int64, int32, uint64 or uuid", name)
}

// Shard returns the low byte of the id of the node with this string key: the
// low byte of the key's 64-bit FNV-1a hash.
func Shard(key string) uint8 {
	hash := uint64(0xcbf29ce484222325)
	for i := range len(key) {
		hash = (hash ^ uint64(key[i])) * 0x100000001b3
	}
	return uint8(hash)
}

// Shard returns the low byte of the id of the node with this key, or
// ErrInvalidInput if the text is no key of type t.
func (t KeyType) Shard(key string) (uint8, error) {
	_, shard, ok := t.encode(key)
	if !ok {
		return 0, fmt.Errorf("%w: %.100q is no %s", ErrInvalidInput, key, t)
	}
	return shard, nil
}

func shardOfWord(word uint64) uint8 {
	var bytes [8]byte
	binary.LittleEndian.PutUint64(bytes[:], word)
	return Shard(string(bytes[:]))
}

func (t KeyType) mapperVersion() uint16 {
	if t == StringKeys {
		return stringKeysVersion
	}
	return encodedKeysVersion
}

func (t KeyType) encode(key string) (stored string, shard uint8, ok bool) {
	switch t {
	case StringKeys:
		return key, Shard(key), true
	case Int64Keys:
		n, err := strconv.ParseInt(key, 10, 64)
		return string(binary.AppendVarint(nil, n)), shardOfWord(uint64(n)), err == nil
	case Int32Keys:
		n, err := strconv.ParseInt(key, 10, 32)
		return string(binary.AppendVarint(nil, n)), shardOfWord(uint64(uint32(n))), err == nil
	case Uint64Keys:
		n, err := strconv.ParseUint(key, 10, 64)
		return string(binary.AppendUvarint(nil, n)), shardOfWord(n), err == nil
	case UUIDKeys:
		id, err := hex.DecodeString(strings.ReplaceAll(key, "-", ""))
		return string(id), Shard(string(id)), err == nil && len(id) == uuidSize
	default:
		return "", 0, false
	}
}

// decode returns a key's text. That of a string shares stored's memory.
func (t KeyType) decode(stored []byte) (key string, ok bool) {
	switch t {
	case StringKeys:
		return codec.Borrow(stored), true
	case Int64Keys, Int32Keys:
		n, size := binary.Varint(stored)
		return strconv.FormatInt(n, 10), size > 0 && size == len(stored) && (t == Int64Keys || n == int64(int32(n)))
	case Uint64Keys:
		n, size := binary.Uvarint(stored)
		return strconv.FormatUint(n, 10), size > 0 && size == len(stored)
	case UUIDKeys:
		if len(stored) == uuidSize {
			return fmt.Sprintf("%x-%x-%x-%x-%x", stored[:4], stored[4:6], stored[6:8], stored[8:10], stored[10:]), true
		}
	}
	return "", false
}
