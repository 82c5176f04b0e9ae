// Package syntax turns the text of a query into a tree, and trees back into text.
//
// The parser descends recursively and never backtracks. Where it must tell a pattern
// from an expression it looks ahead, over brackets that the lexer has paired.
package syntax

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// Limits on one statement.
const (
	MaxBytes   = 4 << 20 // of text
	MaxNesting = 256     // brackets inside one another, and so subqueries too
	MaxDepth   = 4096    // of the tree, in which a chain such as 1+1+1 goes down a level with each operator
	MaxParts   = 20_000  // clauses and the nodes and relationships of patterns, together
)

// Parse reads one statement, which may end with a semicolon. Its error is a *fault.Error.
func Parse(text string) (statement *ast.Statement, err error) {
	tokens, failure := lex(text)
	if failure != nil {
		return nil, failure
	}
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case *fault.Error:
			statement, err = nil, thrown
		default:
			panic(thrown)
		}
	}()
	p := &parser{text: text, tokens: tokens, declared: map[string]bool{}, barePatterns: map[ast.Expr]bool{}}
	return p.statement(), nil
}

func (p *parser) statement() *ast.Statement {
	s := &ast.Statement{Mode: p.prefixes()}
	p.refuseAdministration()
	switch {
	case p.atSchemaCommand():
		s.Schema = p.schemaCommand()
	case p.is("SHOW"), p.is("TERMINATE"):
		s.Query = p.command()
	default:
		s.Query = p.query()
	}
	if p.skip(";") && p.peek(0).kind != endOfText {
		p.fail(p.pos(), "found more after the semicolon: send one statement at a time")
	}
	if p.peek(0).kind != endOfText {
		p.unexpected("the end of the query")
	}
	p.refuseBarePatterns()
	return s
}

// prefixes reads EXPLAIN, PROFILE and CYPHER with its version and options, which are ignored.
func (p *parser) prefixes() ast.Mode {
	mode := ast.Run
	for {
		switch {
		case mode == ast.Run && p.skip("EXPLAIN"):
			mode = ast.Explain
		case mode == ast.Run && p.skip("PROFILE"):
			mode = ast.Profile
		case p.skip("CYPHER"):
			if p.peek(0).kind == number {
				p.advance()
			}
			for p.isName(0) && p.isAt(1, "=") && (p.isName(2) || p.peek(2).kind == number) {
				p.advanceBy(3)
			}
		default:
			return mode
		}
	}
}

func (p *parser) refuseAdministration() {
	const advice = "a cluster holds one graph, and is administered with the graft command"
	switch verb := p.word(0); verb {
	case "GRANT", "DENY", "REVOKE", "ALTER", "RENAME", "START", "STOP", "ENABLE", "DEALLOCATE", "REALLOCATE", "DRYRUN":
		p.unsupported(p.pos(), verb, advice)
	case "CREATE", "DROP":
		at := 1
		if p.isAt(1, "OR") && p.isAt(2, "REPLACE") {
			at = 3
		}
		switch object := p.word(at); object {
		case "USER", "ROLE", "DATABASE", "COMPOSITE", "ALIAS", "SERVER":
			if !p.isAt(at+1, "=") {
				p.unsupported(p.pos(), verb+" "+object, advice)
			}
		}
		if at == 3 {
			p.unsupported(p.pos(), verb+" OR REPLACE", "write DROP … IF EXISTS, and then CREATE")
		}
	}
}
