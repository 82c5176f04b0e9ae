// Package text turns a file's bytes into UTF-8, whatever their encoding.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/graftdb/graft/internal/exchange/format"
)

// SampleBytes is how much text is looked at to learn a file's habits.
const SampleBytes = 1 << 20

const byteOrderMark = "\uFEFF"

// A Reader gives a file's contents as UTF-8 with no byte-order mark. What could
// not be decoded is left for Check to find, since only the format knows its line
// and column.
type Reader struct {
	*bufio.Reader
	charset charset
	notes   []string
}

// Decode reads input in the named encoding, unless a byte-order mark says
// otherwise. With no name it tells UTF-8, UTF-16 and Windows-1252 apart.
func Decode(input io.Reader, encoding string) (*Reader, error) {
	given, err := namedCharset(encoding)
	if err != nil {
		return nil, err
	}
	r := &Reader{Reader: bufio.NewReaderSize(input, SampleBytes)}
	start, err := r.Sample()
	if err != nil {
		return nil, err
	}
	if err := refuseArchive(start); err != nil {
		return nil, err
	}
	var marked bool
	if r.charset, marked = markedCharset(start); !marked {
		r.charset = given
		if given.replaces && looksLikeUTF8(start) {
			r.notes = append(r.notes, "the file looks like UTF-8; if its accents come out wrong, leave out --encoding")
		}
	}
	switch {
	case r.charset.decoder != nil:
		r.Reader = bufio.NewReaderSize(transform.NewReader(r.Reader, r.charset.decoder), SampleBytes)
	case !marked && encoding == "":
		r.Reader = bufio.NewReaderSize(&undecided{owner: r, input: r.Reader}, SampleBytes)
	}
	for {
		if start, err = r.Sample(); err != nil || !bytes.HasPrefix(start, []byte(byteOrderMark)) {
			return r, err
		}
		marks := len(start) - len(bytes.TrimLeft(start, byteOrderMark))
		if _, err := r.Discard(marks); err != nil {
			return nil, err
		}
	}
}

// Sample returns the next SampleBytes, or all that is left, without consuming
// them. They are valid until the next read.
func (r *Reader) Sample() ([]byte, error) { return sample(r.Reader) }

func sample(input *bufio.Reader) ([]byte, error) {
	start, err := input.Peek(SampleBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return start, err
}

// Check reports whether a piece of the text was decoded without loss.
func (r *Reader) Check(piece string) error {
	switch {
	case utf8.ValidString(piece) && (!r.charset.replaces || !strings.ContainsRune(piece, utf8.RuneError)):
		return nil
	case strings.HasPrefix(r.charset.name, "UTF-16"):
		return format.Invalidf("this is not %s text, so the file is damaged or cut short; export it again", r.charset.name)
	default:
		return format.Invalidf("this is not %s text; name the file's encoding with --encoding "+
			"(such as windows-1250, windows-1251, macintosh or shift_jis), or save it as UTF-8", r.charset.name)
	}
}

// Encoding names the encoding. It is final once all is read.
func (r *Reader) Encoding() string { return r.charset.name }

// Notes says what was assumed. It is final once all is read.
func (r *Reader) Notes() []string { return r.notes }
