package syntax

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// command reads SHOW or TERMINATE, as a call of the procedure of that name.
func (p *parser) command() *ast.Query {
	call := &ast.CallProcedure{Pos: p.pos(), YieldAll: true}
	if p.skip("TERMINATE") {
		if !p.skip("TRANSACTION") {
			p.expect("TRANSACTIONS")
		}
		call.Name, call.Arguments = "TERMINATE TRANSACTIONS", []ast.Expr{p.transactionIDs()}
	} else {
		p.advance()
		p.shown(call)
	}
	clauses := []ast.Clause{call}
	if p.accept("YIELD") {
		clauses = append(clauses, p.commandResult(call)...)
	} else {
		call.Brief, call.Where = true, both(call.Where, p.where())
	}
	return &ast.Query{Pos: call.Pos, Parts: [][]ast.Clause{clauses}}
}

func (p *parser) transactionIDs() *ast.List {
	return &ast.List{Pos: p.pos(), Items: commaSeparated(p, p.expression)}
}

// shown reads what SHOW shows. Words that narrow it become the call's Where.
func (p *parser) shown(call *ast.CallProcedure) {
	start := p.pos()
	var adjectives []string
	for ; call.Name == ""; p.advance() {
		switch noun := p.word(0); noun {
		case "INDEX", "INDEXES":
			call.Name = "SHOW INDEXES"
		case "CONSTRAINT", "TRANSACTION", "PROCEDURE", "FUNCTION", "DATABASE":
			call.Name = "SHOW " + noun + "S"
		case "CONSTRAINTS", "TRANSACTIONS", "PROCEDURES", "FUNCTIONS", "DATABASES":
			call.Name = "SHOW " + noun
		case "CURRENT":
			if p.advance(); !p.is("USER") {
				p.unexpected("USER")
			}
			call.Name = "SHOW CURRENT USER"
		case "USERS", "ROLE", "ROLES", "PRIVILEGE", "PRIVILEGES", "SERVER", "SERVERS", "SETTING", "SETTINGS", "ALIAS", "ALIASES":
			p.unsupported(call.Pos, "SHOW "+noun, "a cluster is administered with the graft command")
		default:
			if !isShowAdjective(noun) || len(adjectives) == 3 {
				p.unexpected("INDEXES", "CONSTRAINTS", "TRANSACTIONS", "PROCEDURES", "FUNCTIONS", "DATABASES")
			}
			adjectives = append(adjectives, noun)
		}
	}
	for _, adjective := range adjectives {
		filter, applies := showFilter(start, call.Name, adjective)
		if !applies {
			p.fail(start, "%s cannot be narrowed by %s: use WHERE", call.Name, adjective)
		}
		call.Where = both(call.Where, filter)
	}
	switch at := p.pos(); {
	case p.peek(0).kind == endOfText, p.is(";"), p.is("YIELD"), p.is("WHERE"):
	case (call.Name == "SHOW FUNCTIONS" || call.Name == "SHOW PROCEDURES") && p.skip("EXECUTABLE"):
		if p.skip("BY", "CURRENT", "USER"); p.is("BY") {
			p.unsupported(at, "EXECUTABLE BY a user", "leave it out")
		}
	case p.is("BRIEF"), p.is("VERBOSE"):
		p.unsupported(at, p.word(0), "leave it out")
	case call.Name == "SHOW TRANSACTIONS":
		call.Where = fieldTest(at, "transactionId", ast.In, p.flattenedIDs())
	case call.Name == "SHOW DATABASES":
		if p.is("$") {
			call.Arguments = []ast.Expr{p.expression()}
		} else {
			call.Arguments = []ast.Expr{&ast.Literal{Pos: at, Value: value.String(p.dottedName("the name of a database"))}}
		}
	}
}

// flattenedIDs reads ids, of which a single one may be a list.
func (p *parser) flattenedIDs() ast.Expr {
	ids := p.transactionIDs()
	if len(ids.Items) > 1 {
		return ids
	}
	return &ast.Binary{Pos: ids.Pos, Operator: ast.Add, Left: &ast.List{Pos: ids.Pos}, Right: ids.Items[0]}
}

func isShowAdjective(upper string) bool {
	for _, command := range []string{"SHOW INDEXES", "SHOW CONSTRAINTS", "SHOW FUNCTIONS", "SHOW DATABASES"} {
		if _, applies := showFilter(0, command, upper); applies {
			return true
		}
	}
	return false
}

// showFilter returns the condition, which may be nil, that a word between SHOW and its noun stands for.
func showFilter(at ast.Pos, command, adjective string) (filter ast.Expr, applies bool) {
	contains := func(field, part string) (ast.Expr, bool) {
		return fieldTest(at, field, ast.Contains, &ast.Literal{Pos: at, Value: value.String(part)}), true
	}
	switch strings.TrimPrefix(command, "SHOW ") + " " + adjective {
	case "INDEXES RANGE", "INDEXES TEXT", "INDEXES POINT", "INDEXES FULLTEXT", "INDEXES VECTOR", "INDEXES LOOKUP",
		"CONSTRAINTS UNIQUE", "CONSTRAINTS UNIQUENESS", "CONSTRAINTS EXIST", "CONSTRAINTS EXISTENCE", "CONSTRAINTS KEY", "CONSTRAINTS TYPE":
		return contains("type", adjective)
	case "CONSTRAINTS NODE", "CONSTRAINTS REL", "CONSTRAINTS RELATIONSHIP":
		return contains("entityType", adjective)
	case "FUNCTIONS USER", "FUNCTIONS DEFINED":
		return &ast.Literal{Pos: at, Value: value.Bool(false)}, true
	case "CONSTRAINTS PROPERTY", "FUNCTIONS BUILT", "FUNCTIONS IN", "DATABASES DEFAULT", "DATABASES HOME":
		return nil, true
	}
	return nil, adjective == "ALL"
}

func fieldTest(at ast.Pos, field string, operator ast.Operator, operand ast.Expr) ast.Expr {
	return &ast.Binary{Pos: at, Operator: operator, Left: &ast.Variable{Pos: at, Name: field}, Right: operand}
}

// both joins conditions, of which either may be nil.
func both(a, b ast.Expr) ast.Expr {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return &ast.Binary{Pos: ast.Pos(a.At()), Operator: ast.And, Left: a, Right: b}
}

// commandResult reads what follows a command's YIELD, and returns the clauses that follow its call.
func (p *parser) commandResult(call *ast.CallProcedure) []ast.Clause {
	with := &ast.Projection{Pos: p.pos(), Star: true}
	p.yields(call)
	yields := call.Yields
	if call.Where != nil && !call.YieldAll {
		// The filter needs fields that may not be among those named.
		with.Star, with.Items = false, yieldItems(yields, func(y *ast.Yield) string { return y.Field })
		call.YieldAll, call.Yields = true, nil
	}
	p.orderAndPage(with)
	with.Where = p.where()
	items := yieldItems(yields, func(y *ast.Yield) string { return y.Variable.Name })
	if p.is("RETURN") {
		result := p.projection(p.pos()).(*ast.Projection)
		if result.Star && result.Items == nil && items != nil { // Here * keeps the order of YIELD.
			result.Star, result.Items = false, items
		}
		return []ast.Clause{with, result}
	}
	p.expected = append(p.expected, "RETURN")
	if with.Star && with.Order == nil && with.Skip == nil && with.Limit == nil {
		call.Where = both(call.Where, with.Where)
		return nil
	}
	return []ast.Clause{with, &ast.Projection{Pos: with.Pos, Return: true, Star: items == nil, Items: items}}
}

// yieldItems returns, for each yield, an item that gives its name to the variable that source names.
func yieldItems(yields []*ast.Yield, source func(*ast.Yield) string) (items []*ast.Item) {
	for _, y := range yields {
		alias := *y.Variable
		items = append(items, &ast.Item{Expr: &ast.Variable{Pos: alias.Pos, Name: source(y)}, Text: source(y), Variable: &alias})
	}
	return items
}
