package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

type choice[T comparable] struct {
	name  string
	value T
}

// A choiceFlag takes one of a few names. The first name of a value is its usual one.
type choiceFlag[T comparable] struct {
	target  *T
	choices []choice[T]
}

func choose[T comparable](target *T, choices []choice[T]) *choiceFlag[T] {
	return &choiceFlag[T]{target, choices}
}

func (f *choiceFlag[T]) Type() string { return "string" }

func (f *choiceFlag[T]) String() string {
	for _, c := range f.choices {
		if c.value == *f.target {
			return c.name
		}
	}
	return ""
}

func (f *choiceFlag[T]) Set(text string) error {
	for _, c := range f.choices {
		if strings.EqualFold(c.name, text) {
			*f.target = c.value
			return nil
		}
	}
	return fmt.Errorf("use one of %s", strings.Join(f.names(), ", "))
}

func (f *choiceFlag[T]) names() []string {
	return mapped(f.choices, func(c choice[T]) string { return c.name })
}

// completeChoices lets a shell complete the values of every choiceFlag under cmd.
func completeChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if f, ok := flag.Value.(interface{ names() []string }); ok {
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(f.names(), cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, sub := range cmd.Commands() {
		completeChoices(sub)
	}
}

func jsonFlag(cmd *cobra.Command) *bool { return cmd.Flags().Bool("json", false, "print JSON") }

func followFlags(cmd *cobra.Command) *client.Follow {
	var follow client.Follow
	cmd.Flags().Func("type", "follow only edges of this `TYPE`; may be repeated", func(name string) error {
		follow.Types = append(follow.Types, name)
		return graph.CheckName("edge type", name)
	})
	cmd.Flags().Var(choose(&follow.Direction, []choice[graph.Direction]{
		{"out", graph.Outgoing}, {"outgoing", graph.Outgoing}, {"in", graph.Incoming}, {"incoming", graph.Incoming}, {"both", graph.Both},
	}), "direction", "the `DIRECTION` of the edges: out, in or both")
	return &follow
}

// scopeFlags adds --label and --type. The function that it returns demands
// exactly one of them.
func scopeFlags(cmd *cobra.Command) func() (graph.Scope, error) {
	var scopes []graph.Scope
	cmd.Flags().Func("label", "the nodes with this `LABEL`", func(name string) error {
		scopes = append(scopes, graph.Label(name))
		return graph.CheckName("label", name)
	})
	cmd.Flags().Func("type", "the edges of this `TYPE`", func(name string) error {
		scopes = append(scopes, graph.EdgeType(name))
		return graph.CheckName("edge type", name)
	})
	return func() (graph.Scope, error) {
		if len(scopes) != 1 {
			return graph.Scope{}, usagef("give either one --label, for nodes, or one --type, for edges")
		}
		return scopes[0], nil
	}
}

// A naming says how a command's arguments name nodes.
type naming struct{ byID bool }

func idFlag(cmd *cobra.Command) *naming {
	var n naming
	cmd.Flags().BoolVar(&n.byID, "id", false, "the arguments name nodes by id, not by key")
	return &n
}

func (n *naming) node(arg string) (client.NodeRef, error) {
	if n.byID {
		id, err := parseID("a node", arg)
		return client.NodeID(graph.NodeID(id)), err
	}
	if arg == "" {
		return client.NodeRef{}, usagef("the key is empty; name a node that has none with --id")
	}
	if err := graph.CheckKey(arg); err != nil {
		return client.NodeRef{}, usageError{err}
	}
	return client.Key(arg), nil
}

func (n *naming) pair(fromArg, toArg string) (from, to client.NodeRef, err error) {
	if from, err = n.node(fromArg); err == nil {
		to, err = n.node(toArg)
	}
	return from, to, err
}

func parseID(what, arg string) (uint64, error) {
	id, err := strconv.ParseUint(arg, 10, 64)
	if err != nil || id == 0 {
		return 0, usagef("%q is not the id of %s; an id is a whole number above 0", arg, what)
	}
	return id, nil
}

// splitList splits at commas, and ignores spaces and empty items.
func splitList(list string) (items []string) {
	for item := range strings.SplitSeq(list, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
