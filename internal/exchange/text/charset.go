package text

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/graftdb/graft/internal/exchange/format"
)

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
	return charset{}, format.Invalidf("the encoding %s is unknown; give --encoding a name such as windows-1252, iso-8859-2, macintosh or shift_jis",
		format.Excerpt(name))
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
		return format.Invalidf("this file is compressed; unpack it first")
	case has("PK\x03\x04"), has("\xd0\xcf\x11\xe0"):
		return format.Invalidf("this is a workbook or a zip archive; save it as CSV, or unpack it")
	default:
		return nil
	}
}
