package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

// An algoCall is what the flags of an algorithm's command have asked for.
type algoCall struct {
	algorithm
	cmd     *cobra.Command
	config  map[string]any
	names   *naming
	sources []string
	show    []string
	top     int64
}

func (c *algoCall) run(ctx context.Context, cl *client.Client, args []string, out *queryOutput) error {
	params, err := c.params(args)
	if err != nil {
		return err
	}
	if err := c.warnOfUnknownNames(ctx, cl, out); err != nil {
		return err
	}
	// The comment tells this run from any other in SHOW TRANSACTIONS.
	text, start := c.query(len(args))+" // "+rand.Text(), time.Now()
	stop := watchProgress(ctx, cl, out.conn.options, text, c.cmd.ErrOrStderr())
	rows, err := cl.Query(ctx, text, params)
	if stop(); err != nil {
		return withoutQuery(err)
	}
	defer rows.Close()
	return out.Result(rows, start)
}

// warnOfUnknownNames catches a misspelt name, which selects nothing and so can give a result that looks right.
func (c *algoCall) warnOfUnknownNames(ctx context.Context, cl *client.Client, out *queryOutput) error {
	for _, kind := range []struct{ option, known, warning string }{
		{"labels", "CALL db.labels() YIELD label AS name", "no node has the label"},
		{"types", "CALL db.relationshipTypes() YIELD relationshipType AS name", "no edge has the type"},
	} {
		if c.config[kind.option] == nil {
			continue
		}
		rows, err := cl.Query(ctx, kind.known+" WITH collect(name) AS known UNWIND $names AS name WITH name WHERE NOT name IN known RETURN name",
			client.Params{"names": c.config[kind.option]})
		if err != nil {
			return err
		}
		for rows.Next() {
			out.Note(fmt.Sprintf("warning: %s %q", kind.warning, rows.Values()[0]))
		}
		if err := cmp.Or(rows.Err(), rows.Close()); err != nil {
			return err
		}
	}
	return nil
}

func (c *algoCall) params(args []string) (_ client.Params, err error) {
	params := client.Params{"config": c.config, "top": c.top}
	if params["nodes"], err = c.nodes(args); err == nil && len(c.sources) > 0 {
		c.config["sources"], err = c.nodes(c.sources)
	}
	return params, err
}

func (c *algoCall) nodes(args []string) ([]any, error) {
	nodes := make([]any, len(args))
	for i, arg := range args {
		if _, err := c.names.node(arg); err != nil {
			return nil, err
		} else if nodes[i] = arg; c.names.byID {
			id, _ := parseID("a node", arg)
			nodes[i] = int64(id)
		}
	}
	return nodes, nil
}

func (c *algoCall) query(nodes int) string {
	var arguments string
	for i := range nodes {
		arguments += fmt.Sprintf("$nodes[%d], ", i)
	}
	yield, columns := "node, "+c.columns, c.columns
	if c.columns == "" {
		yield, columns = "path, cost UNWIND nodes(path) AS node", "cost AS total"
	}
	for _, property := range slices.Backward(c.show) {
		columns = "node." + syntax.Quote(property) + ", " + columns
	}
	text := fmt.Sprintf("CALL algo.%s(%s$config) YIELD %s RETURN id(node) AS id, node._key AS key, %s", c.procedure, arguments, yield, columns)
	if c.top > 0 {
		text += " ORDER BY " + c.best + ", id LIMIT $top"
	}
	return text
}

// excerpt matches the end of a query's error, which shows its place.
var excerpt = regexp.MustCompile(` \(line \d+, column \d+[^\n]*\n.*\n *\^`)

// withoutQuery words an error for a user who has given flags, and has not seen the query.
func withoutQuery(err error) error {
	if e, ok := errors.AsType[*client.Error](err); ok && e.Line > 0 {
		message := excerpt.ReplaceAllString(err.Error(), "")
		if advice, ok := strings.CutSuffix(message, "defaultWeight"); ok {
			message = advice + "--default-weight"
		}
		return errors.New(message)
	}
	return err
}
