package text

import (
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// utf16Decoder writes the invalid byte 0xff for a broken code unit. The decoder
// of x/text writes U+FFFD, which could not be told from one in the file.
type utf16Decoder struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (d utf16Decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		if len(rest) < 4 && !atEOF {
			return written, read, transform.ErrShortSrc
		}
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		r, size := d.decodeRune(rest)
		if r < 0 {
			dst[written] = 0xff
			written++
		} else {
			written += utf8.EncodeRune(dst[written:], r)
		}
		read += size
	}
	return written, read, nil
}

// decodeRune returns -1 for a broken code unit.
func (d utf16Decoder) decodeRune(src []byte) (r rune, size int) {
	if len(src) < 2 {
		return -1, len(src)
	}
	if r = rune(d.order.Uint16(src)); !utf16.IsSurrogate(r) {
		return r, 2
	}
	if len(src) >= 4 {
		if r = utf16.DecodeRune(r, rune(d.order.Uint16(src[2:]))); r != utf8.RuneError {
			return r, 4
		}
	}
	return -1, 2
}
