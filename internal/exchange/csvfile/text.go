package csvfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// sampleBytes is how much text is looked at to learn a file's habits.
const sampleBytes = 1 << 20

const byteOrderMark = "\uFEFF"

// A text is a file's contents as UTF-8, in which check finds whatever could not
// be decoded. That is left to the format, since it knows the line and column.
type text struct {
	*bufio.Reader
	charset charset
}

type charset struct {
	name    string
	decoder transform.Transformer // nil for UTF-8
	// replaces is set if decoder turns bad input into U+FFFD, not into invalid UTF-8.
	replaces bool
}

func utf8Charset() charset { return charset{name: "UTF-8"} }

func utf16Charset(order binary.ByteOrder) charset {
	if order == binary.BigEndian {
		return charset{name: "UTF-16BE", decoder: utf16Decoder{order: order}}
	}
	return charset{name: "UTF-16LE", decoder: utf16Decoder{order: order}}
}

func decodeText(input io.Reader, encodingName string, notes *notes) (*text, error) {
	given, err := namedCharset(encodingName)
	if err != nil {
		return nil, err
	}
	t := &text{Reader: bufio.NewReaderSize(input, sampleBytes)}
	start, err := t.sample()
	if err != nil {
		return nil, err
	}
	if err := refuseArchive(start); err != nil {
		return nil, err
	}
	var marked bool
	if t.charset, marked = markedCharset(start); !marked {
		t.charset = given
		if given.replaces && looksLikeUTF8(start) {
			notes.add("the file looks like UTF-8; if its accents come out wrong, leave out --encoding")
		}
	}
	if t.charset.name != "UTF-8" {
		notes.add("encoding " + t.charset.name)
	}
	if t.charset.decoder != nil {
		t.Reader = bufio.NewReaderSize(transform.NewReader(t.Reader, t.charset.decoder), sampleBytes)
	}
	for {
		if start, err = t.sample(); err != nil || !bytes.HasPrefix(start, []byte(byteOrderMark)) {
			return t, err
		}
		marks := len(start) - len(bytes.TrimLeft(start, byteOrderMark))
		if _, err := t.Discard(marks); err != nil {
			return nil, err
		}
	}
}

// sample returns the next sampleBytes, or all that is left, without consuming
// them. They are valid until the next read.
func (t *text) sample() ([]byte, error) {
	sample, err := t.Peek(sampleBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return sample, err
}

// check reports whether a piece of the text was decoded without loss.
func (t *text) check(piece string) error {
	if utf8.ValidString(piece) && (!t.charset.replaces || !strings.ContainsRune(piece, utf8.RuneError)) {
		return nil
	}
	if strings.HasPrefix(t.charset.name, "UTF-16") {
		return invalidf("this is not %s text, so the file is damaged or cut short; export it again", t.charset.name)
	}
	return invalidf("this is not %s text; name the file's encoding with --encoding (often windows-1252), or save it as UTF-8",
		t.charset.name)
}

func namedCharset(name string) (charset, error) {
	if name == "" {
		return utf8Charset(), nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "_", "-"), strings.NewReplacer("-", "", "_", "").Replace(name)} {
		found, canonical := lookUpEncoding(spelling)
		switch {
		case found == nil || found == encoding.Replacement:
		case canonical == "utf-8":
			return utf8Charset(), nil
		case canonical == "utf-16le":
			return utf16Charset(binary.LittleEndian), nil
		case canonical == "utf-16be":
			return utf16Charset(binary.BigEndian), nil
		default:
			return charset{name: canonical, decoder: found.NewDecoder(), replaces: true}, nil
		}
	}
	return charset{}, invalidf("the encoding %s is unknown; give --encoding a name such as windows-1252, iso-8859-2, macintosh or shift_jis",
		excerpt(name))
}

// lookUpEncoding knows the web's names, then IANA's, which add the DOS code pages.
func lookUpEncoding(name string) (found encoding.Encoding, canonical string) {
	if found, err := htmlindex.Get(name); err == nil {
		canonical, _ = htmlindex.Name(found)
		return found, canonical
	}
	found, _ = ianaindex.IANA.Encoding(name)
	return found, strings.ToLower(name)
}

// markedCharset returns the encoding that a file's first bytes leave in no doubt.
func markedCharset(start []byte) (charset, bool) {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case has(byteOrderMark):
		return utf8Charset(), true
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return charset{name: "UTF-32", decoder: utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM).NewDecoder(), replaces: true}, true
	case has("\xff\xfe"):
		return utf16Charset(binary.LittleEndian), true
	case has("\xfe\xff"):
		return utf16Charset(binary.BigEndian), true
	}
	// Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
	start = start[:min(len(start), 256)]
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(start) / 4; {
	case zeros[1] > most && zeros[0] < most/4+1:
		return utf16Charset(binary.LittleEndian), true
	case zeros[0] > most && zeros[1] < most/4+1:
		return utf16Charset(binary.BigEndian), true
	default:
		return charset{}, false
	}
}

// looksLikeUTF8 reports whether the whole lines of sample are UTF-8 beyond ASCII.
func looksLikeUTF8(sample []byte) bool {
	lines := sample[:bytes.LastIndexAny(sample, "\r\n")+1]
	return utf8.Valid(lines) && utf8.RuneCount(lines) < len(lines)
}

func refuseArchive(start []byte) error {
	switch has := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }; {
	case has("\x1f\x8b"), has("\x28\xb5\x2f\xfd"):
		return invalidf("this file is compressed; unpack it first")
	case has("PK\x03\x04"), has("\xd0\xcf\x11\xe0"):
		return invalidf("this is a workbook or a zip archive; save it as CSV, or unpack it")
	default:
		return nil
	}
}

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
