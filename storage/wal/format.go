package wal

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/crc"
)

const (
	magic         = "GRAFTWAL"
	formatVersion = 1
	headerBytes   = 32

	framePrefixBytes = 8  // length and CRC, which the length does not count
	frameHeadBytes   = 28 // everything before the body
)

func segmentName(first uint64) string { return fmt.Sprintf("%020d.wal", first) }

func parseSegmentName(name string) (first uint64, ok bool) {
	first, err := strconv.ParseUint(strings.TrimSuffix(name, ".wal"), 10, 64)
	return first, err == nil && first > 0 && name == segmentName(first)
}

type header struct {
	version           uint32
	history, previous uint64
}

func appendHeader(dst []byte, h header) []byte {
	start := len(dst)
	dst = append(dst, magic...)
	dst = binary.LittleEndian.AppendUint32(dst, h.version)
	dst = binary.LittleEndian.AppendUint64(dst, h.history)
	dst = binary.LittleEndian.AppendUint64(dst, h.previous)
	return binary.LittleEndian.AppendUint32(dst, crc.Update(0, dst[start:]))
}

// parseHeader returns nil unless data opens with an intact header.
func parseHeader(data []byte) *header {
	if len(data) < headerBytes || string(data[:len(magic)]) != magic ||
		binary.LittleEndian.Uint32(data[28:]) != crc.Update(0, data[:28]) {
		return nil
	}
	return &header{
		version:  binary.LittleEndian.Uint32(data[8:]),
		history:  binary.LittleEndian.Uint64(data[12:]),
		previous: binary.LittleEndian.Uint64(data[20:]),
	}
}

func frameBytes(r Record) int64 { return frameHeadBytes + int64(len(r.Body)) }

func appendFrame(dst []byte, offset int64, r Record) []byte {
	start := len(dst)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(frameBytes(r)-framePrefixBytes))
	dst = binary.LittleEndian.AppendUint32(dst, 0)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(offset))
	dst = binary.LittleEndian.AppendUint64(dst, r.Index)
	dst = binary.LittleEndian.AppendUint64(dst, r.Previous)
	dst = codec.Append(dst, r.Body)
	binary.LittleEndian.PutUint32(dst[start+4:], frameChecksum(dst[start:]))
	return dst
}

func frameChecksum(frame []byte) uint32 {
	return crc.Update(crc.Update(0, frame[:4]), frame[framePrefixBytes:])
}

// frameSize returns the size of the frame that opens with head, if such a frame
// can stand at offset with room bytes left in the file.
func frameSize(head []byte, offset, room int64) (size int, ok bool) {
	claimed := framePrefixBytes + int64(binary.LittleEndian.Uint32(head))
	return int(claimed), binary.LittleEndian.Uint32(head[8:]) == uint32(offset) &&
		claimed >= frameHeadBytes && claimed <= min(room, frameHeadBytes+MaxBodyBytes)
}

// parseFrame decodes a frame of the size that frameSize gave.
func parseFrame(frame []byte) (r Record, intact bool) {
	r = Record{
		Index:    binary.LittleEndian.Uint64(frame[12:]),
		Previous: binary.LittleEndian.Uint64(frame[20:]),
		Body:     frame[frameHeadBytes:],
	}
	return r, r.Index > r.Previous && binary.LittleEndian.Uint32(frame[4:]) == frameChecksum(frame)
}

// mayHoldFrame reports whether an intact frame starts at or after offset in a
// segment's contents. It also says so of more overlapping frame heads than it can
// check in linear time, which no torn write leaves by chance.
func mayHoldFrame(contents []byte, offset int64) bool {
	budget := 4 * int64(len(contents))
	for end := int64(len(contents)); offset+frameHeadBytes <= end; offset++ {
		if size, ok := frameSize(contents[offset:], offset, end-offset); ok {
			budget -= int64(size)
			if _, intact := parseFrame(contents[offset:][:size]); intact || budget < 0 {
				return true
			}
		}
	}
	return false
}
