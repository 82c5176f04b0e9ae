package graphml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

const (
	maxDepth = 256
	// maxElementBytes bounds the XML of a node, an edge or a key. Escaping makes
	// that several times the size of its values.
	maxElementBytes = 64 << 20
)

// A tape keeps what the XML decoder has read since it was last cut.
type tape struct {
	input   *text.Reader
	kept    []byte
	offset  int64 // of kept in the text
	limit   int
	afterCR bool
}

var errTooLarge = errors.New("the element is too large")

// ReadByte turns every line ending into \n, as XML does, so that lines count right.
func (t *tape) ReadByte() (byte, error) {
	if len(t.kept) > t.limit {
		return 0, errTooLarge
	}
	c, err := t.input.ReadByte()
	if err == nil && c == '\n' && t.afterCR {
		c, err = t.input.ReadByte()
	}
	if err != nil {
		return 0, err
	}
	if t.afterCR = c == '\r'; t.afterCR {
		c = '\n'
	}
	t.kept = append(t.kept, c)
	return c, nil
}

// Read is only there to make an io.Reader; the decoder calls ReadByte.
func (t *tape) Read(p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	if p[0], err = t.ReadByte(); err != nil {
		return 0, err
	}
	return 1, nil
}

// A scanner reads XML within bounds. It expands only XML's own five entities
// and numeric references, and opens nothing else.
type scanner struct {
	tape    tape
	decoder *xml.Decoder
	depth   int
	at      position // of the latest token
}

type position struct{ line, column int }

func (p position) wrap(err error) error {
	return fmt.Errorf("line %d, column %d: %w", p.line, p.column, err)
}

func newScanner(input *text.Reader) *scanner {
	// The decoder refuses any version but 1.0, and the encoding is settled. The
	// declaration is made into an instruction that it passes over.
	start, _ := input.Peek(declarationBytes) // a failure comes back with the first read
	if i := bytes.Index(start, []byte("<?xml")); i >= 0 && len(bytes.TrimSpace(start[:i])) == 0 {
		start[i+len("<?")] = '_'
	}
	s := &scanner{tape: tape{input: input, limit: maxElementBytes}}
	s.decoder = xml.NewDecoder(&s.tape)
	return s
}

// kept returns the XML since the last cut. It is valid until the next read.
func (s *scanner) kept() []byte { return s.tape.kept[:s.decoder.InputOffset()-s.tape.offset] }

// cut forgets the XML that has been read.
func (s *scanner) cut() {
	n := len(s.kept())
	s.tape.kept = s.tape.kept[:copy(s.tape.kept, s.tape.kept[n:])]
	s.tape.offset += int64(n)
}

// next returns io.EOF only outside every element.
func (s *scanner) next() (xml.Token, error) {
	s.at.line, s.at.column = s.decoder.InputPos()
	token, err := s.decoder.Token()
	if err != nil {
		return nil, s.explain(err)
	}
	switch token.(type) {
	case xml.StartElement:
		if s.depth++; s.depth > maxDepth {
			return nil, s.at.wrap(format.Limitf("elements are nested more than %d deep; flatten the graph's groups", maxDepth))
		}
	case xml.EndElement:
		s.depth--
	}
	return token, nil
}

func (s *scanner) explain(err error) error {
	if errors.Is(err, errTooLarge) {
		return s.at.wrap(format.Limitf("an element has more than %d MiB of XML; look for a missing closing tag, or shorten its values", maxElementBytes>>20))
	}
	syntax, ok := errors.AsType[*xml.SyntaxError](err)
	if !ok {
		return err
	}
	var here position
	here.line, here.column = s.decoder.InputPos()
	entity, isEntity := strings.CutPrefix(syntax.Msg, "invalid character entity ")
	switch {
	case isEntity && strings.HasSuffix(entity, ";"):
		err = format.Invalidf("the entity %s is not one of XML's own, and others are never expanded; write its text in its place", format.Excerpt(entity))
	case isEntity:
		err = format.Invalidf("the & in %s starts no entity; write it as &amp;", format.Excerpt(strings.TrimSuffix(entity, " (no semicolon)")))
	case strings.HasPrefix(syntax.Msg, "unexpected EOF"):
		err = format.Invalidf("the file ends inside an element, so it is cut short; export it again")
	case syntax.Msg == "invalid UTF-8":
		err = s.tape.input.Check("\xff")
	default:
		err = format.Invalidf("this is not well-formed XML (%s); correct it, or export the file again", format.Excerpt(syntax.Msg))
	}
	return here.wrap(err)
}

// children visits the children of the open element, up to its end. The visit
// must read a child to its end. With cutting, a child's XML is kept apart from
// what came before it.
func (s *scanner) children(cutting bool, visit func(xml.StartElement) error) error {
	for {
		if cutting {
			s.cut()
		}
		token, err := s.next()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		}
	}
}

// skip reads to the end of the open element.
func (s *scanner) skip(cutting bool) error {
	return s.children(cutting, func(xml.StartElement) error { return s.skip(cutting) })
}

// text returns the text directly inside the open element, and visits its children.
func (s *scanner) text(visit func(xml.StartElement) error) (string, error) {
	var content strings.Builder
	for {
		token, err := s.next()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.CharData:
			content.Write(token)
		case xml.EndElement:
			return content.String(), nil
		case xml.StartElement:
			if err := visit(token); err != nil {
				return "", err
			}
		}
	}
}

// root returns the next element that is inside no other, or io.EOF.
func (s *scanner) root() (xml.StartElement, error) {
	for {
		s.cut()
		token, err := s.next()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return start, err
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	value, _ := attributeIn(e, "", name)
	return value
}

func attributeIn(e xml.StartElement, space, name string) (string, bool) {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == space {
			return a.Value, true
		}
	}
	return "", false
}
