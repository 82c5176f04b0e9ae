// Package cypher runs openCypher queries on a graph, in stages that each have a package:
// syntax makes a tree (ast), check resolves and checks it, plan chooses operators by cost,
// and exec runs those with the help of value and function. It knows storage, not Raft.
package cypher

import (
	"errors"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru"

	"github.com/graftdb/graft/internal/cypher/algorithms"
	"github.com/graftdb/graft/internal/cypher/check"
	"github.com/graftdb/graft/internal/cypher/compat"
	"github.com/graftdb/graft/internal/cypher/exec"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

// Options configures an Engine.
type Options struct {
	// QueryMemory and TotalMemory bound the bytes that one query, and all at once, may hold. 0 is no limit.
	QueryMemory, TotalMemory int64
	// ImportDir is the folder that LOAD CSV reads from. If it is empty, LOAD CSV is refused.
	ImportDir string
	// Procedures are added to the built-in ones.
	Procedures []function.Procedure
	// Naive plans patterns as they are written, with no index and no shortcut. It is a reference for tests.
	Naive bool
}

// The engine remembers so many statements, of at most so many bytes each.
const cachedStatements, cachedBytes = 1024, 16 << 10

// An Engine prepares statements, and remembers the latest. It is safe for concurrent use.
type Engine struct {
	host  exec.Host
	naive bool
	cache *lru.Cache
}

// NewEngine returns an engine.
func NewEngine(opts Options) *Engine {
	cache, _ := lru.New(cachedStatements) // fails only for no room
	library := function.NewLibrary(compat.Functions(), slices.Concat(compat.Procedures(), algorithms.Procedures(), opts.Procedures)...)
	return &Engine{naive: opts.Naive, cache: cache, host: exec.Host{
		Library: library, ImportDir: opts.ImportDir,
		Memory: &exec.Memory{PerQuery: opts.QueryMemory, Total: opts.TotalMemory},
	}}
}

// Prepare parses and checks one statement. Its error is a *fault.Error.
func (e *Engine) Prepare(text string) (*Statement, error) {
	if cached, ok := e.cache.Get(text); ok {
		return cached.(*Statement), nil
	}
	text = strings.Clone(text) // It may be part of a large request.
	tree, err := syntax.Parse(text)
	if err == nil {
		err = check.Statement(tree, e.host.Library)
	}
	if err != nil {
		return nil, located(err, text, false)
	}
	s := &Statement{engine: e, text: text, tree: tree}
	if tree.Query != nil {
		for _, column := range tree.Query.Columns {
			s.columns = append(s.columns, column.Name)
		}
	}
	if len(text) <= cachedBytes {
		e.cache.Add(text, s)
	}
	return s, nil
}

func located(err error, text string, running bool) error {
	if f, ok := errors.AsType[*fault.Error](err); ok {
		f.Running = running
		f.Locate(text)
	}
	return err
}
