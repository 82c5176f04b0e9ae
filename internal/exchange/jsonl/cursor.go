package jsonl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

// maxTextBytes bounds the JSON of one element. Escapes and types make it up to
// ten times as long as its content.
const maxTextBytes = 128 << 20

// A position is a place in a file. Columns count characters, from 1.
type position struct {
	line, column int
	afterCR      bool
}

func (p *position) pass(c byte) {
	switch {
	case c == '\n' && p.afterCR:
	case c == '\n' || c == '\r':
		p.line, p.column = p.line+1, 1
	case utf8.RuneStart(c):
		p.column++
	}
	p.afterCR = c == '\r'
}

func (p position) wrap(err error) error {
	return fmt.Errorf("line %d, column %d: %w", p.line, p.column, err)
}

// A cursor cuts a stream into JSON values without parsing them. After a failure
// it acts as if the stream had ended.
type cursor struct {
	position
	ctx    context.Context
	input  *text.Reader
	window []byte // read from input, and not yet passed
	buffer []byte // under window
	kept   []byte
	err    error

	comments int // lines that nextValue has passed
	networkX networkX
}

func newCursor(ctx context.Context, input *text.Reader) *cursor {
	return &cursor{position: position{line: 1, column: 1}, ctx: ctx, input: input, buffer: make([]byte, 64<<10)}
}

func (c *cursor) fail(err error) {
	if c.window = nil; c.err == nil {
		c.err = err
	}
}

// more reports whether the window has a byte, after filling it if need be.
func (c *cursor) more() bool { return len(c.window) > 0 || c.fill() }

func (c *cursor) fill() bool {
	if c.fail(c.ctx.Err()); c.err != nil {
		return false
	}
	n, err := io.ReadAtLeast(c.input, c.buffer, 1)
	if err != nil && !errors.Is(err, io.EOF) {
		c.fail(err)
	}
	c.window = c.buffer[:n]
	return n > 0
}

func (c *cursor) step() {
	c.pass(c.window[0])
	c.window = c.window[1:]
}

// endOfFile is what peek returns there.
const endOfFile = -1

// peek passes white space and the separators, and returns the next byte.
func (c *cursor) peek(separators string) int {
	for ; c.more(); c.step() {
		if b := c.window[0]; !isSpace(b) && strings.IndexByte(separators, b) < 0 {
			return int(b)
		}
	}
	return endOfFile
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' || isLineEnd(b) }

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func (c *cursor) expect(b byte) {
	if c.peek("") == int(b) {
		c.step()
	} else {
		c.unexpected(string(b))
	}
}

func (c *cursor) unexpected(wanted string) {
	if !c.more() {
		c.fail(c.wrap(format.Invalidf("the file ends where %s should be, so it was cut short; export it again", wanted)))
		return
	}
	at := c.position
	c.fail(at.wrap(format.Invalidf("JSON needs %s here, not %s; correct it", wanted, format.Excerpt(c.take(isLineEnd)))))
}

// take returns the text before the first byte at which stop is true.
func (c *cursor) take(stop func(byte) bool) string {
	start := c.position
	for c.kept = c.kept[:0]; c.more(); {
		passed := c.window
		stopped := c.passWindow(stop)
		if c.kept = append(c.kept, passed[:len(passed)-len(c.window)]...); len(c.kept) > maxTextBytes {
			c.fail(start.wrap(format.Limitf("an element has more than %d MiB of JSON; split it, or close its brackets", maxTextBytes>>20)))
			return ""
		}
		if stopped {
			break
		}
	}
	return string(c.kept)
}

// skip is take for a text of any length that is not wanted.
func (c *cursor) skip(stop func(byte) bool) {
	for stopped := false; !stopped && c.more(); {
		stopped = c.passWindow(stop)
	}
}

func (c *cursor) passWindow(stop func(byte) bool) (stopped bool) {
	for i, b := range c.window {
		if stop(b) {
			c.window = c.window[i:]
			return true
		}
		c.pass(b)
	}
	c.window = nil
	return false
}

// A valueEnd finds the end of one JSON value by its brackets and quotes.
type valueEnd struct {
	depth            int
	inString, escape bool
	closed           bool
	last             byte // outside strings, and not white space
}

func (v *valueEnd) stop(b byte) bool {
	switch {
	case v.closed:
		return true
	case v.inString:
		// No string spans lines, so a stray quote does no harm beyond its own.
		v.inString, v.escape = !isLineEnd(b) && (v.escape || b != '"'), !v.escape && b == '\\'
		v.closed = !v.inString && v.depth == 0
		return false
	case v.depth == 0 && (b == ',' || b == ']' || b == '}' || isSpace(b)):
		return true
	case isSpace(b):
		return false
	case b == '"':
		v.inString = true
	case b == '{' || b == '[':
		v.depth++
	case b == '}' || b == ']':
		v.depth--
		v.closed = v.depth == 0
	}
	v.last = b
	return false
}

// A lineEnd is a valueEnd that also ends an object that was left open, at the
// line where the next one starts.
type lineEnd struct {
	valueEnd
	oneLineEach bool
	indent      int // of the object
	blanks      int // since the line began, or -1 after anything else
}

func (l *lineEnd) stop(b byte) bool {
	switch {
	case isLineEnd(b):
		l.blanks = 0
	case l.blanks < 0:
	case isSpace(b):
		l.blanks++
	case b == '{' && l.blanks <= l.indent && (l.oneLineEach || strings.IndexByte("[,:", l.last) < 0):
		return true
	default:
		l.blanks = -1
	}
	return l.valueEnd.stop(b)
}
