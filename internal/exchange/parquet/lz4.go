package parquet

import (
	"encoding/binary"
	"errors"

	pq "github.com/parquet-go/parquet-go"
	meta "github.com/parquet-go/parquet-go/format"
)

// hadoopLZ4 is the older LZ4 codec, which Spark writes and the library lacks.
// Each block follows its two sizes; some writers leave those out.
type hadoopLZ4 struct{}

func (hadoopLZ4) String() string { return "LZ4" }

func (hadoopLZ4) CompressionCodec() meta.CompressionCodec { return meta.Lz4 }

func (hadoopLZ4) Encode(_, _ []byte) ([]byte, error) { return nil, errors.ErrUnsupported }

func (hadoopLZ4) Decode(dst, src []byte) ([]byte, error) {
	const sizesBytes = 8
	dst = dst[:0]
	for rest := src; len(rest) > 0; {
		if len(rest) < sizesBytes || int64(binary.BigEndian.Uint32(rest[4:])) > int64(len(rest)-sizesBytes) {
			return pq.Lz4Raw.Decode(dst, src)
		}
		size, end := binary.BigEndian.Uint32(rest), sizesBytes+int(binary.BigEndian.Uint32(rest[4:]))
		block, err := pq.Lz4Raw.Decode(dst[len(dst):], rest[sizesBytes:end])
		if err != nil || int64(len(block)) != int64(size) {
			return pq.Lz4Raw.Decode(dst, src)
		}
		dst, rest = append(dst, block...), rest[end:]
	}
	return dst, nil
}
