package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// undecided passes ASCII on, and chooses between UTF-8 and Windows-1252 by what
// follows the first byte that is not.
type undecided struct {
	owner   *Reader
	input   io.Reader
	decided bool
}

func (u *undecided) Read(p []byte) (int, error) {
	n, err := u.input.Read(p)
	if u.decided {
		return n, err
	}
	ascii := asciiPrefix(p[:n])
	if ascii == n {
		return n, err
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	passed := max(ascii-1, 0) // the letter before it is evidence too
	rest := bufio.NewReaderSize(io.MultiReader(bytes.NewReader(bytes.Clone(p[passed:n])), u.input), SampleBytes)
	start, err := sample(rest)
	if err != nil {
		return 0, err
	}
	u.input, u.decided = rest, true
	if looksWestern(start) {
		u.input = transform.NewReader(rest, westernDecoder{})
		u.owner.charset = charset{name: "Windows-1252"}
		u.owner.notes = append(u.owner.notes,
			"the file is not UTF-8, so it is read as Windows-1252; if its accents come out wrong, name its encoding with --encoding")
	}
	if passed == 0 {
		return u.input.Read(p)
	}
	return passed, nil
}

// asciiPrefix counts the bytes before the first that is not ASCII.
func asciiPrefix(text []byte) int {
	rest := text
	for len(rest) >= 16 && (binary.LittleEndian.Uint64(rest)|binary.LittleEndian.Uint64(rest[8:]))&0x8080808080808080 == 0 {
		rest = rest[16:]
	}
	for len(rest) > 0 && rest[0] < utf8.RuneSelf {
		rest = rest[1:]
	}
	return len(text) - len(rest)
}

// looksWestern reports whether text is not UTF-8, and makes sense as Windows-1252.
func looksWestern(text []byte) bool {
	if len(text) == SampleBytes { // it may end within a character
		for cut := 0; cut < utf8.UTFMax && text[len(text)-1] >= utf8.RuneSelf; cut++ {
			if text = text[:len(text)-1]; utf8.Valid(text) {
				break
			}
		}
	}
	if utf8.Valid(text) {
		return false
	}
	const longRun = 4 // in Western words, fewer accented letters stand together
	high, odd, run := 0, 0, 0
	for i, b := range text {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		if isForeign(text[i:]) {
			return false
		}
		high, run = high+1, run+1
		switch {
		case run >= longRun && bytes.Count(text[i+1-longRun:i], text[i:i+1]) == longRun-1: // a rule, such as ————
		case run == longRun:
			odd += longRun
		case run > longRun, i > 0 && i+1 < len(text) && isOutOfPlace(text[i-1], b, text[i+1]):
			odd++
		}
	}
	return odd*5 < high
}

// isOutOfPlace knows the signs and capitals that the letters of DOS, Macintosh
// and Central European code pages turn into.
func isOutOfPlace(before, b, after byte) bool {
	const (
		signs    = "\x82\x83\x84\x86\x87\x88\x89\x8b\x98\x9b\xa1\xa2\xa4\xa5\xb3\xb9\xbe\xbf"
		capitals = "\x8a\x8c\x8e\x9f"
	)
	isLower := func(c byte) bool { return 'a' <= c && c <= 'z' }
	return isLower(before|0x20) && isLower(after) && strings.IndexByte(signs, b) >= 0 ||
		isLower(before) && strings.IndexByte(capitals, b) >= 0
}

// isForeign reports whether text starts with a byte that Windows-1252 does not
// define, or with a character in UTF-8. An accented letter and punctuation, as
// in „Gruß“, can pass for UTF-8 by accident.
func isForeign(text []byte) bool {
	const (
		undefined   = "\x81\x8d\x8f\x90\x9d"
		usualLeads  = "\xc2\xc3\xe2"
		punctuation = "\x85\x91\x92\x93\x94\x96\x97\x99\xa0\xab\xae\xbb"
	)
	_, size := utf8.DecodeRune(text)
	if size == 1 {
		return strings.IndexByte(undefined, text[0]) >= 0
	}
	for _, b := range text[1:size] {
		if strings.IndexByte(punctuation, b) < 0 {
			return true
		}
	}
	return strings.IndexByte(usualLeads, text[0]) >= 0
}

// westernDecoder reads Windows-1252 that was only assumed. It writes the invalid
// byte 0xff for what speaks against that.
type westernDecoder struct{ transform.NopResetter }

func (westernDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for {
		n := copy(dst[written:], src[read:read+asciiPrefix(src[read:])])
		written, read = written+n, read+n
		switch rest := src[read:]; {
		case len(rest) == 0:
			return written, read, nil
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case !atEOF && !utf8.FullRune(rest):
			return written, read, transform.ErrShortSrc
		case isForeign(rest):
			dst[written] = 0xff
			written++
		default:
			written += utf8.EncodeRune(dst[written:], charmap.Windows1252.DecodeByte(rest[0]))
		}
		read++
	}
}
