package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

func (p *parser) query() *ast.Query {
	defer p.ascend(p.descend())
	q := &ast.Query{Pos: p.pos()}
	q.Parts = [][]ast.Clause{p.clauses()}
	for start := p.pos(); p.skip("UNION"); start = p.pos() {
		all := p.accept("ALL")
		if !all {
			p.skip("DISTINCT")
		}
		if len(q.Parts) > 1 && all != q.UnionAll {
			p.throw(start, fault.Syntax, "InvalidClauseComposition", "UNION and UNION ALL cannot be mixed: put one of them inside CALL () { }")
		}
		q.UnionAll, q.Parts = all, append(q.Parts, p.clauses())
	}
	return q
}

// clauses reads one or more, up to a RETURN.
func (p *parser) clauses() []ast.Clause {
	p.use()
	var list []ast.Clause
	for clause := p.clause(); clause != nil; clause = p.clause() {
		if len(list) > 0 {
			p.refuseYieldAll(list[len(list)-1])
			p.refuseYieldAll(clause)
		}
		list = append(list, clause)
		if projection, ok := clause.(*ast.Projection); ok && projection.Return {
			return list
		}
	}
	if start := p.pos(); p.skip("FINISH") && (list == nil || !ast.IsUpdating(list[len(list)-1])) {
		list = append(list, &ast.Finish{Pos: start})
	}
	if list == nil {
		p.unexpected()
	}
	return list
}

// use passes over a USE that names the one graph there is.
func (p *parser) use() {
	start := p.pos()
	if !p.skip("USE") {
		return
	}
	if name := strings.ToLower(p.dottedName("the name of a database")); name != "neo4j" && name != "graft" {
		p.unsupported(start, "USE of another database", "a cluster holds one graph, which answers to neo4j and graft")
	}
}

// clause returns nil if none is next.
func (p *parser) clause() ast.Clause {
	start := p.pos()
	keyword := p.word(0)
	switch keyword {
	case "ORDER", "SKIP", "OFFSET", "LIMIT":
		p.countPart()
		projection := &ast.Projection{Pos: start, Star: true}
		p.orderAndPage(projection)
		return projection
	case "USING":
		if p.isAt(1, "PERIODIC") {
			p.unsupported(start, "USING PERIODIC COMMIT", "write CALL (row) { … } IN TRANSACTIONS OF 1000 ROWS")
		}
	}
	read := clauseReader(keyword)
	if read == nil {
		p.expected = append(p.expected, "a clause (such as MATCH, CREATE or RETURN)")
		return nil
	}
	p.countPart()
	return read(p, start)
}

// clauseReader returns what reads the clause that starts with a keyword, from that keyword on.
func clauseReader(keyword string) func(*parser, ast.Pos) ast.Clause {
	switch keyword {
	case "OPTIONAL", "MATCH", "CALL":
		return (*parser).matchOrCall
	case "UNWIND":
		return (*parser).unwind
	case "WITH", "RETURN":
		return (*parser).projection
	case "LOAD":
		return (*parser).loadCSV
	case "CREATE", "INSERT":
		return (*parser).create
	case "MERGE":
		return (*parser).merge
	case "SET", "REMOVE":
		return (*parser).set
	case "DELETE", "DETACH", "NODETACH":
		return (*parser).deletion
	case "FOREACH":
		return (*parser).foreach
	}
	return nil
}

func (p *parser) matchOrCall(start ast.Pos) ast.Clause {
	optional := p.skip("OPTIONAL")
	if p.accept("MATCH") {
		return p.matchBody(start, optional)
	}
	p.expect("CALL")
	if p.is("(") || p.is("{") {
		return p.callSubquery(start, optional)
	}
	return p.callProcedure(start, optional)
}

func (p *parser) matchBody(start ast.Pos, optional bool) *ast.Match {
	if p.is("REPEATABLE") && !p.isAt(1, "=") {
		p.unsupported(p.pos(), "REPEATABLE ELEMENTS", "give each relationship that may repeat a MATCH of its own")
	}
	p.skip("DIFFERENT", "RELATIONSHIPS")
	m := &ast.Match{Pos: start, Optional: optional, Paths: commaSeparated(p, p.path)}
	for p.skip("USING") {
		p.hint()
	}
	m.Where = p.where()
	return m
}

// hint reads what follows USING, and ignores it.
func (p *parser) hint() {
	name := func() string { return p.name("a name") }
	if p.accept("JOIN") {
		p.expect("ON")
		commaSeparated(p, name)
		return
	}
	scan := p.accept("SCAN")
	if !scan {
		_ = p.skip("RANGE") || p.skip("TEXT") || p.skip("POINT") || p.skip("BTREE")
		p.expect("INDEX")
		if p.isName(1) {
			p.skip("SEEK")
		}
	}
	name()
	p.expect(":")
	p.labelName()
	if !scan {
		p.expect("(")
		commaSeparated(p, name)
		p.expect(")")
	}
}

func (p *parser) unwind(start ast.Pos) ast.Clause {
	p.advance()
	u := &ast.Unwind{Pos: start, List: p.expression()}
	p.expect("AS")
	u.Variable = p.variable()
	return u
}

func (p *parser) projection(start ast.Pos) ast.Clause {
	c := &ast.Projection{Pos: start, Return: p.is("RETURN")}
	p.advance()
	c.Distinct = p.distinct()
	if c.Star = p.accept("*"); !c.Star || p.accept(",") {
		c.Items = commaSeparated(p, p.item)
	}
	p.orderAndPage(c)
	if !c.Return {
		c.Where = p.where()
	}
	return c
}

func (p *parser) unnamedItem() *ast.Item {
	start := p.pos()
	e := p.expression()
	return &ast.Item{Expr: e, Text: p.text[start:p.peek(-1).end]}
}

func (p *parser) item() *ast.Item {
	item := p.unnamedItem()
	if p.accept("AS") {
		item.Variable = p.variable()
	}
	return item
}

func (p *parser) orderAndPage(c *ast.Projection) {
	if p.skip("ORDER") {
		p.expect("BY")
		c.Order = commaSeparated(p, p.sortKey)
	} else {
		p.expected = append(p.expected, "ORDER BY")
	}
	if p.accept("SKIP") || p.skip("OFFSET") {
		c.Skip = p.expression()
	}
	if p.accept("LIMIT") {
		c.Limit = p.expression()
	}
}

func (p *parser) sortKey() *ast.SortKey {
	key := &ast.SortKey{Expr: p.expression()}
	if !p.accept("ASC") && !p.skip("ASCENDING") {
		key.Descending = p.accept("DESC") || p.skip("DESCENDING")
	}
	return key
}

func (p *parser) loadCSV(start ast.Pos) ast.Clause {
	c := &ast.LoadCSV{Pos: start}
	p.expect("LOAD", "CSV")
	if c.Headers = p.accept("WITH"); c.Headers {
		p.expect("HEADERS")
	}
	p.expect("FROM")
	c.URL = p.expression()
	p.expect("AS")
	c.Variable = p.variable()
	if p.accept("FIELDTERMINATOR") {
		at, found := p.pos(), p.found()
		if c.Delimiter = p.quotedText(); utf8.RuneCountInString(c.Delimiter) != 1 {
			p.fail(at, "found %s, but expected one character as the FIELDTERMINATOR", found)
		}
	}
	return c
}

func (p *parser) callProcedure(start ast.Pos, optional bool) ast.Clause {
	c := &ast.CallProcedure{Pos: start, Optional: optional, Name: p.dottedName("the name of a procedure, '(' or '{'")}
	if c.Implicit = !p.accept("("); !c.Implicit {
		c.Arguments = p.expressionsUntil(")")
	}
	if p.accept("YIELD") {
		p.yields(c)
		c.Where = p.where()
	}
	return c
}

func (p *parser) yields(c *ast.CallProcedure) {
	if c.YieldAll = p.accept("*"); c.YieldAll {
		return
	}
	c.Yields = commaSeparated(p, func() *ast.Yield {
		v := p.variable()
		y := &ast.Yield{Field: v.Name, Variable: v}
		if p.accept("AS") {
			y.Variable = p.variable()
		}
		return y
	})
}

func (p *parser) refuseYieldAll(amongOthers ast.Clause) {
	if c, ok := amongOthers.(*ast.CallProcedure); ok && c.YieldAll {
		p.fail(c.Pos, "found YIELD * in a query with other clauses, but expected the names of the fields")
	}
}

func (p *parser) callSubquery(start ast.Pos, optional bool) ast.Clause {
	c := &ast.CallSubquery{Pos: start, Optional: optional}
	if c.Scoped = p.skip("("); c.Scoped && !p.accept(")") {
		if c.ImportAll = p.accept("*"); !c.ImportAll {
			c.Imports = commaSeparated(p, p.variable)
		}
		p.expect(")")
	}
	p.expect("{")
	c.Query = p.query()
	p.expect("}")
	if c.Batched = p.skip("IN"); c.Batched {
		p.batching(c)
	}
	return c
}

// batching reads what follows the IN of IN TRANSACTIONS.
func (p *parser) batching(c *ast.CallSubquery) {
	if p.is("CONCURRENT") || p.isAt(1, "CONCURRENT") || p.isAt(2, "CONCURRENT") {
		p.unsupported(p.pos(), "IN CONCURRENT TRANSACTIONS", "write IN TRANSACTIONS")
	}
	p.expect("TRANSACTIONS")
	handled := p.onError(c)
	if p.accept("OF") {
		c.Rows = p.expression()
		if !p.skip("ROW") {
			p.expect("ROWS")
		}
	}
	if !handled {
		p.onError(c)
	}
	if p.is("REPORT", "STATUS") {
		p.unsupported(p.pos(), "REPORT STATUS", "leave it out; what a failed batch returns is null")
	}
}

func (p *parser) onError(c *ast.CallSubquery) (found bool) {
	switch {
	case !p.skip("ON", "ERROR"):
		return false
	case p.accept("CONTINUE"):
		c.OnError = ast.Continue
	case p.accept("BREAK"):
		c.OnError = ast.Break
	default:
		p.expect("FAIL")
	}
	return true
}
