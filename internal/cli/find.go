package cli

import (
	"context"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

func findCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "find [NAME=VALUE]...",
		Short: "Find nodes or edges by their properties",
		Long: `Find the nodes with a label, or the edges of a type, whose properties have the
values given. --by orders them by a further property, and leaves out those that
lack it; a range or a prefix applies to the first --by. An index on the same
properties, in the same order, makes it fast.

A VALUE is read as by 'graft node put'. 1 equals 1.0, null equals nothing, and a
range matches only values of its own kind.`,
		Example: `  graft find --label Person born=1815
  graft find --label Person --by born --min 1800 --below 1900 --descending --limit 10
  graft find --label airport country=NZ --by city --prefix Wel
  graft find --type route --by dist --above 8000 --count`,
	}
	scope, query, asJSON := scopeFlags(cmd), queryFlags(cmd), jsonFlag(cmd)
	count := cmd.Flags().Bool("count", false, "print only how many there are")
	readCommand(cmd, func(ctx context.Context, c *client.Client, args []string) error {
		in, err := scope()
		if err != nil {
			return err
		}
		q, err := query(args)
		if err != nil {
			return err
		}
		switch w := cmd.OutOrStdout(); {
		case in.Edges && *count:
			err = printLength(w, c.FindEdges(ctx, in.Name, q))
		case in.Edges:
			err = printEdges(w, c.FindEdges(ctx, in.Name, q), *asJSON)
		case *count:
			err = printLength(w, c.FindNodes(ctx, in.Name, q))
		default:
			err = printNodes(w, c.FindNodes(ctx, in.Name, q), *asJSON)
		}
		if errors.Is(err, graph.ErrInvalid) {
			return usageError{err}
		}
		return err
	})
	return cmd
}

// queryFlags adds the flags of a query. The function that it returns completes
// the query with NAME=VALUE arguments.
func queryFlags(cmd *cobra.Command) func(args []string) (client.Criteria, error) {
	var q client.Criteria
	flags := cmd.Flags()
	by := flags.StringArray("by", nil, "order by this `PROPERTY`; may be repeated")
	bound := func(name, relation string, end **client.Bound, exclusive bool) {
		flags.Func(name, "only values "+relation+" `VALUE`", func(text string) error {
			if *end != nil {
				return errors.New("that end of the range is already given; use one of --min and --above, and one of --max and --below")
			}
			*end = &client.Bound{Value: parseValue(text), Exclusive: exclusive}
			return nil
		})
	}
	bound("min", "of at least", &q.Lower, false)
	bound("above", "greater than", &q.Lower, true)
	bound("max", "of at most", &q.Upper, false)
	bound("below", "less than", &q.Upper, true)
	flags.Func("prefix", "only strings that start with `TEXT`, which is taken as it is", func(text string) error {
		q.Prefix = &text
		return nil
	})
	flags.BoolVar(&q.Descending, "descending", false, "reverse the order")
	flags.IntVar(&q.Limit, "limit", 0, "the most to find; 0 for all")

	return func(args []string) (client.Criteria, error) {
		if len(*by) == 0 && (q.Lower != nil || q.Upper != nil || q.Prefix != nil || q.Descending) {
			return q, usagef("a range, a prefix or an order needs a property; name it with --by")
		}
		values, err := parseProperties(args)
		if err != nil {
			return q, err
		}
		for _, arg := range args {
			name, _, _ := strings.Cut(arg, "=")
			q.Properties, q.Equal = append(q.Properties, name), append(q.Equal, values[name])
		}
		q.Properties = append(q.Properties, *by...)
		return q, nil
	}
}

func printLength[E any](w io.Writer, elements iter.Seq2[E, error]) error {
	n := 0
	for _, err := range elements {
		if err != nil {
			return err
		}
		n++
	}
	return printLine(w, "%d", n)
}

func countCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "count",
		Short: "Count the nodes with a label, or the edges of a type",
		Long: `Count the nodes with a label, or the edges of a type, in constant time.
'graft find --count' counts by property, and 'graft status' the whole graph.`,
		Example: "  graft count --label Person",
	}
	scope := scopeFlags(cmd)
	cmd.Flags().Bool("json", false, "print JSON, which the number is in any case")
	readCommand(cmd, func(ctx context.Context, c *client.Client, _ []string) error {
		in, err := scope()
		if err != nil {
			return err
		}
		n, err := c.Count(ctx, in)
		if err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "%d", n)
	})
	return cmd
}
