// Package packstream reads and writes PackStream, the encoding of Bolt's messages,
// as far as package graph has values for it.
//
// Nothing that a Decoder returns shares its input's memory, so the input may be
// reused.
package packstream

// Markers. A tiny one has a size below 16 in its low bits. A sized one is followed
// by a size of one byte; the next two markers by one of two and of four.
const (
	tinyString, tinyList, tinyMap, tinyStruct = 0x80, 0x90, 0xA0, 0xB0

	markNull, markFloat, markFalse, markTrue     = 0xC0, 0xC1, 0xC2, 0xC3
	markInt8, markInt16, markInt32, markInt64    = 0xC8, 0xC9, 0xCA, 0xCB
	sizedBytes, sizedString, sizedList, sizedMap = 0xCC, 0xD0, 0xD4, 0xD8
)

// The tags of the structures that are values.
const (
	tagDate, tagTime, tagLocalTime, tagLocalDateTime = 'D', 'T', 't', 'd'
	tagOffsetDateTime, tagZonedDateTime              = 'I', 'i'
	tagLegacyOffsetDateTime, tagLegacyZonedDateTime  = 'F', 'f'
	tagDuration, tagPoint2D, tagPoint3D              = 'E', 'X', 'Y'
)
