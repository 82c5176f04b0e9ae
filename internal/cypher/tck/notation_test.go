package tck

import (
	"fmt"
	"strconv"
	"strings"
)

func parseRows(table [][]string) (rows [][]any, err error) {
	for _, texts := range table {
		row := make([]any, len(texts))
		for i, text := range texts {
			if row[i], err = parseNotation(text); err != nil {
				return nil, err
			}
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// parseNotation reads a value as the kit writes it. It shares no code with the engine.
func parseNotation(text string) (any, error) {
	r := &reader{rest: text}
	v := r.value()
	if r.failed || strings.TrimSpace(r.rest) != "" {
		return nil, fmt.Errorf("cannot read the value %s, near %q", text, r.rest)
	}
	return v, nil
}

// A reader that has failed accepts nothing more.
type reader struct {
	rest   string
	failed bool
}

func (r *reader) accept(prefix string) (found bool) {
	if !r.failed {
		r.rest, found = strings.CutPrefix(strings.TrimSpace(r.rest), prefix)
	}
	return found
}

func (r *reader) expect(prefix string) { r.failed = !r.accept(prefix) }

func (r *reader) word() string {
	if r.accept("`") {
		name, rest, closed := strings.Cut(r.rest, "`")
		r.rest, r.failed = rest, !closed
		return name
	}
	end := strings.IndexAny(r.rest+" ", " ,:(){}[]<>")
	word := r.rest[:end]
	r.rest, r.failed = r.rest[end:], r.failed || end == 0
	return word
}

func (r *reader) items(closing string, read func()) {
	if r.accept(closing) {
		return
	}
	for read(); r.accept(","); {
		read()
	}
	r.expect(closing)
}

func (r *reader) value() any {
	switch {
	case r.accept("'"):
		return r.text()
	case r.accept("[:"):
		return r.edge()
	case r.accept("["):
		list := []any{}
		r.items("]", func() { list = append(list, r.value()) })
		return list
	case strings.HasPrefix(r.rest, "{"):
		return r.properties()
	case strings.HasPrefix(r.rest, "("):
		return r.node()
	case r.accept("<"):
		return r.path()
	}
	word := r.word()
	switch word {
	case "null":
		return nil
	case "true", "false":
		return word == "true"
	}
	if n, err := strconv.ParseInt(word, 10, 64); err == nil {
		return n
	}
	f, err := strconv.ParseFloat(word, 64)
	r.failed = r.failed || err != nil
	return f
}

func (r *reader) text() string {
	var text []byte
	for i := 0; i < len(r.rest); i++ {
		switch {
		case r.rest[i] == '\'':
			r.rest = r.rest[i+1:]
			return string(text)
		case strings.HasPrefix(r.rest[i:], `\'`), strings.HasPrefix(r.rest[i:], `\\`):
			i++
		}
		text = append(text, r.rest[i])
	}
	r.failed = true
	return ""
}

// properties reads a map, which may be absent.
func (r *reader) properties() map[string]any {
	members := map[string]any{}
	if r.accept("{") {
		r.items("}", func() {
			key := r.word()
			r.expect(":")
			members[key] = r.value()
		})
	}
	return members
}

func (r *reader) node() (n node) {
	r.expect("(")
	for r.accept(":") {
		n.labels = append(n.labels, r.word())
	}
	n.properties = r.properties()
	r.expect(")")
	return n
}

// edge reads what follows "[:".
func (r *reader) edge() edge {
	e := edge{r.word(), r.properties()}
	r.expect("]")
	return e
}

func (r *reader) path() path {
	p := path{start: r.node()}
	for !r.failed && !r.accept(">") {
		h := hop{forward: !r.accept("<")}
		r.expect("-[:")
		h.edge = r.edge()
		r.expect("-")
		if h.forward {
			r.expect(">")
		}
		h.to = r.node()
		p.hops = append(p.hops, h)
	}
	return p
}
