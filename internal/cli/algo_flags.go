package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
)

func (c *algoCall) addFlags() {
	flags := c.cmd.Flags()
	c.list("label", "labels", "label", "take only nodes with this `LABEL`; may be repeated")
	c.list("type", "types", "edge type", "take only edges of this `TYPE`; may be repeated")
	c.integer("concurrency", "concurrency", 1, "use at most `N` of the member's cores (default all)")
	flags.Func("show", "also print this `PROPERTY` of each node; may be repeated", func(name string) error {
		if !slices.Contains(c.show, name) {
			c.show = append(c.show, name)
		}
		return graph.CheckName("property name", name)
	})
	if c.direction != "" {
		direction := c.direction
		c.config["direction"] = &direction
		flags.Var(choose(&direction, []choice[string]{{"out", "out"}, {"outgoing", "out"}, {"in", "in"}, {"incoming", "in"}, {"both", "both"}}),
			"direction", "the `DIRECTION` of the edges: out, in or both")
	}
	if c.weighted {
		flags.Func("weight", "weigh edges by this `PROPERTY`", func(name string) error {
			c.config["weight"] = name
			return graph.CheckName("property name", name)
		})
		c.number("default-weight", "defaultWeight", "the weight `X` of an edge without that property, which is otherwise an error")
	}
	if c.best != "" {
		flags.Func("top", "print only the first `N` nodes by "+strings.Fields(c.best)[0], func(text string) (err error) {
			c.top, err = integerOfAtLeast(1, text)
			return err
		})
	}
	if strings.Contains(c.use, "SOURCE") {
		c.names = idFlag(c.cmd)
	}
	if c.flags != nil {
		c.flags(c)
	}
}

func (c *algoCall) list(flag, option, what, usage string) {
	var names []string
	c.cmd.Flags().Func(flag, usage, func(name string) error {
		names = append(names, name)
		c.config[option] = names
		return graph.CheckName(what, name)
	})
}

func (c *algoCall) integer(flag, option string, least int64, usage string) {
	c.cmd.Flags().Func(flag, usage, func(text string) (err error) {
		c.config[option], err = integerOfAtLeast(least, text)
		return err
	})
}

func integerOfAtLeast(least int64, text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < least {
		return 0, fmt.Errorf("give a whole number of at least %d", least)
	}
	return n, nil
}

func (c *algoCall) number(flag, option, usage string) {
	c.cmd.Flags().Func(flag, usage, func(text string) (err error) {
		if c.config[option], err = strconv.ParseFloat(text, 64); err != nil {
			return errors.New("give a number, such as 0.5")
		}
		return nil
	})
}
