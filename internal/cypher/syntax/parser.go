package syntax

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

const unexpectedSyntax = "UnexpectedSyntax"

// A parser is a cursor over tokens. Its methods fail by panicking with a *fault.Error.
type parser struct {
	text     string
	tokens   []token
	next     int
	expected []string // what has been tried in vain at next

	// depth is the level of the tree that is being read, and deepest is
	// the lowest that the expression begun at that level reaches so far.
	depth, deepest int
	parts          int

	declared     map[string]bool   // reserved words that the query has made variables of
	barePatterns map[ast.Expr]bool // patterns in expressions, until they prove to be conditions
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.next+ahead, len(p.tokens)-1)] }

func (p *parser) spelling(ahead int) string {
	t := p.peek(ahead)
	return p.text[t.start:t.end]
}

func (p *parser) pos() ast.Pos { return ast.Pos(p.peek(0).start) }

// word returns a token in upper case if it could be a keyword, and otherwise "".
func (p *parser) word(ahead int) string {
	if p.peek(ahead).kind != word {
		return ""
	}
	return keywordForm(p.spelling(ahead))
}

// isAt reports whether a token is the symbol s, or the keyword s in any case.
func (p *parser) isAt(ahead int, s string) bool {
	spelling := p.spelling(ahead)
	return len(spelling) == len(s) && strings.EqualFold(spelling, s)
}

// is reports whether the next tokens are these.
func (p *parser) is(sequence ...string) bool {
	for i, s := range sequence {
		if !p.isAt(i, s) {
			return false
		}
	}
	return true
}

func (p *parser) isName(ahead int) bool {
	kind := p.peek(ahead).kind
	return kind == word || kind == quotedName
}

// past returns how far ahead the token after a pair of brackets is, given the opening one.
func (p *parser) past(ahead int) int {
	if closing := int(p.peek(ahead).link); closing > p.next+ahead {
		return closing + 1 - p.next
	}
	return len(p.tokens)
}

func (p *parser) advance() { p.advanceBy(1) }

func (p *parser) advanceBy(n int) {
	p.next, p.expected = min(p.next+n, len(p.tokens)-1), p.expected[:0]
}

// skip passes over the tokens if they are next. No error will suggest them.
func (p *parser) skip(sequence ...string) bool {
	found := p.is(sequence...)
	if found {
		p.advanceBy(len(sequence))
	}
	return found
}

// accept is skip for a token that an error at this place should suggest.
func (p *parser) accept(s string) bool {
	if p.skip(s) {
		return true
	}
	p.expected = append(p.expected, s)
	return false
}

func (p *parser) expect(sequence ...string) {
	for _, s := range sequence {
		if !p.accept(s) {
			p.unexpected()
		}
	}
}

// commaSeparated reads one or more.
func commaSeparated[T any](p *parser, read func() T) []T {
	list := []T{read()}
	for p.accept(",") {
		list = append(list, read())
	}
	return list
}

// name reads a name, which may be a keyword.
func (p *parser) name(what string) string {
	if !p.isName(0) {
		p.unexpected(what)
	}
	name := p.spelling(0)
	if p.peek(0).kind == quotedName {
		name = strings.ReplaceAll(name[1:len(name)-1], "``", "`")
	}
	p.advance()
	return name
}

func (p *parser) dottedName(what string) string {
	parts := []string{p.name(what)}
	for p.skip(".") {
		parts = append(parts, p.name(what))
	}
	return strings.Join(parts, ".")
}

func (p *parser) variable() *ast.Variable {
	v := &ast.Variable{Pos: p.pos()}
	if v.Name = p.name("a variable"); v.Name == "" {
		p.fail(v.Pos, "found empty backticks, but expected a variable")
	}
	if isReserved(keywordForm(v.Name)) {
		p.declared[v.Name] = true
	}
	return v
}

// descend goes down a level of the tree, and returns what ascend needs to come back.
func (p *parser) descend() (outer int) {
	outer, p.deepest = p.deepest, p.depth
	p.depth++
	p.deepen()
	return outer
}

func (p *parser) ascend(outer int) { p.depth, p.deepest = p.depth-1, max(p.deepest, outer) }

// deepen notes that what has been read at this level goes under a new node.
func (p *parser) deepen() {
	if p.deepest++; p.deepest > MaxDepth {
		p.throw(p.pos(), fault.Limit, "ExpressionTooDeep",
			"the expression is more than %d operators deep: use a list, with IN or reduce, in place of a long chain", MaxDepth)
	}
}

func (p *parser) countPart() {
	if p.parts++; p.parts > MaxParts {
		p.throw(p.pos(), fault.Limit, "QueryTooLarge",
			"the query has more than %d clauses, nodes and relationships: split it, or UNWIND a list given as a parameter", MaxParts)
	}
}

func (p *parser) throw(at ast.Pos, t fault.Type, detail, format string, args ...any) {
	panic(fault.At(int(at), t, detail, format, args...))
}

func (p *parser) fail(at ast.Pos, format string, args ...any) {
	p.throw(at, fault.Syntax, unexpectedSyntax, format, args...)
}

func (p *parser) unsupported(at ast.Pos, feature, advice string) {
	p.throw(at, fault.Unsupported, "UnsupportedFeature", "%s is not supported: %s", feature, advice)
}

// unexpected fails at the next token, listing all that was tried there, and also these.
func (p *parser) unexpected(also ...string) {
	var choices []string
	for _, choice := range append(p.expected, also...) {
		if !startsName(rune(choice[0])) {
			choice = "'" + choice + "'"
		}
		if !slices.Contains(choices, choice) {
			choices = append(choices, choice)
		}
	}
	last := len(choices) - 1
	wanted := choices[last]
	if last > 0 {
		wanted = strings.Join(choices[:last], ", ") + " or " + wanted
	}
	if r, _ := utf8.DecodeRuneInString(p.spelling(0)); p.peek(0).kind == symbol && r >= utf8.RuneSelf {
		p.throw(p.pos(), fault.Syntax, "InvalidUnicodeCharacter",
			"found %#U, but expected %s: write operators and quotes in plain ASCII", r, wanted)
	}
	p.fail(p.pos(), "found %s, but expected %s", p.found(), wanted)
}

func (p *parser) found() string {
	const shown = 40 // characters
	if p.peek(0).kind == endOfText {
		return "the end of the query"
	}
	if utf8.RuneCountInString(p.spelling(0)) > shown {
		return fmt.Sprintf("%.*q…", shown, p.spelling(0))
	}
	return fmt.Sprintf("%q", p.spelling(0))
}
