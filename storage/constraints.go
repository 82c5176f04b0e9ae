package storage

import (
	"context"
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/sortkey"
	"github.com/graftdb/graft/storage/internal/state"
)

// Satisfies checks the whole graph against d, which need not be defined, and
// returns an error matching graph.ErrConstraint if an element breaks it. Unless
// a matching index is built, checking a Unique holds all its values in memory.
func (r Reader) Satisfies(ctx context.Context, d graph.Definition) error {
	if err := d.Check(); err != nil {
		return err
	}
	r.noteEverything()
	return constraint{r.g, d}.checkAll(ctx)
}

// checkChanged checks the elements that body changes in a way that matters to
// the constraints among definitions or, if that is nil, to the graph's own.
func (r Reader) checkChanged(body []byte, definitions []graph.Definition) error {
	watched := r.g.Constraints()
	if definitions != nil {
		watched = state.WatchConstraints(definitions)
	}
	if len(watched.Definitions) == 0 {
		return nil
	}
	lastChecked := make([]uint64, len(watched.Definitions))
	unindexed := map[int]map[string]bool{} // keys that are left for one scan
	for change := range changesIn(body) {
		id, numbers := watched.Concerned(change)
		for _, number := range numbers {
			if lastChecked[number] == id {
				continue
			}
			lastChecked[number] = id
			key, err := constraint{r.g, watched.Definitions[number]}.checkOne(id)
			if err != nil {
				return err
			}
			if key != "" {
				if unindexed[number] == nil {
					unindexed[number] = map[string]bool{}
				}
				unindexed[number][key] = true
			}
		}
	}
	for number, d := range watched.Definitions {
		if keys := unindexed[number]; keys != nil {
			if err := (constraint{r.g, d}).scanForDuplicates(context.Background(), func(key string) bool { return keys[key] }); err != nil {
				return err
			}
		}
	}
	return nil
}

// A constraint checks one definition in one graph.
type constraint struct {
	g *state.Graph
	graph.Definition
}

// checkOne returns the element's key if it takes a scan to show that unique.
func (c constraint) checkOne(id uint64) (unchecked string, err error) {
	p := c.g.Project(c.Scope, c.Properties)
	if c.Kind == graph.Required {
		if !p.Contains(id) {
			return "", nil
		}
		return "", c.checkComplete(&p, id)
	}
	key, ok := p.Key(id)
	if !ok || !p.Matchable(id) {
		return "", nil
	}
	if x := c.g.Index(c.Scope, c.Properties); x != nil {
		return "", c.walkForDuplicates(context.Background(), x, sortkey.Only(key))
	}
	return key, nil
}

func (c constraint) checkAll(ctx context.Context) error {
	switch c.Kind {
	case graph.Required:
		p := c.g.Project(c.Scope, c.Properties)
		for id := range p.Elements() {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := c.checkComplete(&p, id); err != nil {
				return err
			}
		}
	case graph.Unique:
		if x := c.g.Index(c.Scope, c.Properties); x != nil {
			return c.walkForDuplicates(ctx, x, sortkey.All())
		}
		return c.scanForDuplicates(ctx, func(string) bool { return true })
	}
	return nil
}

func (c constraint) checkComplete(p *state.Projection, id uint64) error {
	for i, name := range c.Properties {
		if p.Value(id, i).IsNull() {
			return fmt.Errorf("%w: %q requires the property %q, which %s lacks; set it, or drop the constraint",
				graph.ErrConstraint, c.Name, name, c.describe(id))
		}
	}
	return nil
}

func (c constraint) walkForDuplicates(ctx context.Context, x *state.Index, keys sortkey.Range) error {
	var previous index.Entry
	for entry := range x.Entries(keys, false) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if entry.Key == previous.Key {
			if p := c.g.Project(c.Scope, c.Properties); p.Matchable(entry.ID) {
				return c.errDuplicate(previous.ID, entry.ID)
			}
		}
		previous = entry
	}
	return nil
}

// scanForDuplicates names the pair that walkForDuplicates would: the first two
// elements with the lowest key.
func (c constraint) scanForDuplicates(ctx context.Context, wanted func(key string) bool) error {
	p, holders := c.g.Project(c.Scope, c.Properties), map[string]uint64{}
	var lowest index.Entry
	for entry := range p.Entries() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !wanted(entry.Key) || (lowest.ID != 0 && entry.Key >= lowest.Key) {
			continue
		}
		if _, taken := holders[entry.Key]; !taken {
			holders[strings.Clone(entry.Key)] = entry.ID
		} else if p.Matchable(entry.ID) {
			lowest = index.Entry{Key: strings.Clone(entry.Key), ID: entry.ID}
		}
	}
	if lowest.ID == 0 {
		return nil
	}
	return c.errDuplicate(holders[lowest.Key], lowest.ID)
}

// shownRunes is how much of a key or a value an error quotes.
const shownRunes = 64

func (c constraint) errDuplicate(first, second uint64) error {
	p, values := c.g.Project(c.Scope, c.Properties), make([]string, len(c.Properties))
	for i, name := range c.Properties {
		values[i] = fmt.Sprintf("%q = %s", name, shortened(p.Value(second, i).String()))
	}
	scope := "label" // Neo4j's libraries know a duplicate by "already exists with label".
	if c.Scope.Edges {
		scope = "type"
	}
	return fmt.Errorf("%w: %q requires unique values, but %s already exists with %s %q and %s, like %s; change one of them",
		graph.ErrConstraint, c.Name, c.describe(first), scope, shortened(c.Scope.Name), strings.Join(values, ", "), c.describe(second))
}

func (c constraint) describe(id uint64) string {
	if c.Scope.Edges {
		return fmt.Sprintf("the edge with id %d", id)
	}
	if key := c.g.Key(ident.Slot(id)); key != "" {
		return fmt.Sprintf("the node with key %q", shortened(key))
	}
	return fmt.Sprintf("the node with id %d", id)
}

func shortened(text string) string {
	if start := fmt.Sprintf("%.*s", shownRunes, text); len(start) < len(text) {
		return start + "…"
	}
	return text
}
