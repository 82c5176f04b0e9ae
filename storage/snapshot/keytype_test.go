package snapshot_test

import (
	"encoding/binary"
	"encoding/hex"
	"hash/fnv"
	"testing"

	"github.com/graftdb/graft/storage/snapshot"
)

func unhex(t testing.TB, text string) []byte {
	data, err := hex.DecodeString(text)
	check(t, err)
	return data
}

// encodedMapper lays out a version-2 mapper whose keys all lie in one shard.
func encodedMapper(shard uint8, keys ...[]byte) []byte {
	data := binary.LittleEndian.AppendUint64([]byte("GMAP\x02\x00"), uint64(len(keys)))
	for position, key := range keys {
		data = binary.LittleEndian.AppendUint64(data, uint64(position)<<8|uint64(shard))
		data = append(binary.LittleEndian.AppendUint32(data, uint32(len(key))), key...)
	}
	return data
}

func TestKeyTypes(t *testing.T) {
	const uuid = "00112233445566778899aabbccddeeff"
	for _, test := range []struct{ keyType, key, hashed, stored string }{
		{"int64", "0", "0000000000000000", "00"},
		{"int64", "-1", "ffffffffffffffff", "01"},
		{"int64", "-9223372036854775808", "0000000000000080", "ffffffffffffffffff01"},
		{"int32", "-1", "ffffffff00000000", "01"},
		{"int32", "2147483647", "ffffff7f00000000", "feffffff0f"},
		{"uint64", "300", "2c01000000000000", "ac02"},
		{"uint64", "18446744073709551615", "ffffffffffffffff", "ffffffffffffffffff01"},
		{"uuid", "00112233-4455-6677-8899-aabbccddeeff", uuid, uuid},
	} {
		keys, err := snapshot.ParseKeyType(test.keyType)
		check(t, err)
		hash := fnv.New64a()
		hash.Write(unhex(t, test.hashed))
		shard, err := keys.Shard(test.key)
		check(t, err)
		wantEqual(t, shard, uint8(hash.Sum64()))

		want := contents{Offsets: []uint64{0}, KeyType: keys, Keys: []snapshot.Key{{ID: uint64(shard), Key: test.key}}}
		dir := want.write(t)
		wantEqual(t, fileOf(t, dir, snapshot.MapperFile), encodedMapper(shard, unhex(t, test.stored)))
		got, err := readAs(open(t, dir), keys)
		check(t, err)
		wantEqual(t, got, want)
		wantError(t, load(nil, dir), snapshot.ErrKeyType)
	}
	_, err := snapshot.Int32Keys.Shard("2147483648")
	wantError(t, err, snapshot.ErrInvalidInput)
}

func TestKeysThatDoNotFitTheirType(t *testing.T) {
	dir := sample().write(t)
	wantError(t, open(t, dir).CheckMapperOf(snapshot.Int64Keys), snapshot.ErrKeyType)
	for _, test := range []struct {
		what    string
		keyType snapshot.KeyType
		mapper  []byte
		class   error
	}{
		{"a byte left over", snapshot.Int64Keys, encodedMapper(197, []byte{0, 0}), snapshot.ErrKeyType},
		{"no bytes", snapshot.Uint64Keys, encodedMapper(197, nil), snapshot.ErrKeyType},
		{"unfinished", snapshot.Uint64Keys, encodedMapper(197, []byte{0x80}), snapshot.ErrKeyType},
		{"too wide", snapshot.Int32Keys, encodedMapper(197, binary.AppendVarint(nil, 1<<32)), snapshot.ErrKeyType},
		{"an int64", snapshot.Int32Keys, encodedMapper(61, []byte{1}), snapshot.ErrKeyType},
		{"short", snapshot.UUIDKeys, encodedMapper(0, make([]byte, 15)), snapshot.ErrKeyType},
		{"one number spelled twice", snapshot.Int64Keys, encodedMapper(197, []byte{0}, []byte{0x80, 0}), snapshot.ErrMapperApply},
	} {
		t.Run(test.what, func(t *testing.T) {
			replace(t, dir, snapshot.MapperFile, test.mapper)
			err := open(t, dir).CheckMapperOf(test.keyType)
			wantError(t, err, test.class)
			wantError(t, err, snapshot.ErrMapperApply)
		})
	}
}
