package topology

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

const (
	people     = 8
	emails     = 16
	cities     = 4
	tags       = 6
	roundSteps = 16 // so many steps in a row favour one subject, in order to race
)

// A subject holds the arguments from which a mutation takes those that it needs.
type subject struct {
	From     string `json:"from"`
	To       string `json:"to"`
	Email    string `json:"email"`
	City     string `json:"city"`
	Tag      string `json:"tag"`
	StaleTag string `json:"stale_tag"` // one that is not being inserted
}

func email(i int) string { return fmt.Sprintf("u%02d@example.com", i) }
func city(i int) string  { return fmt.Sprint("c", i) }

func pickSubject(r *rand.Rand, step int64) subject {
	round := int(step / roundSteps)
	s := subject{City: city(r.IntN(cities)), Tag: fmt.Sprint("t", round%tags), StaleTag: fmt.Sprint("t", (round+tags/2)%tags)}
	if r.IntN(3) > 0 {
		r = rand.New(rand.NewPCG(uint64(round), 0))
	}
	s.From, s.To, s.Email = fmt.Sprint("p", r.IntN(people)), fmt.Sprint("p", r.IntN(people)), email(r.IntN(emails))
	return s
}

type runner func(context.Context, *client.Client, subject) error

type mutation struct {
	kind   string
	weight int
	run    runner
}

func pickMutation(r *rand.Rand) mutation {
	person := func(b *client.Batch, key string) client.NodeRef { return b.PutNode(key, nil) }
	mutations := []mutation{
		{"put-person", 4, batch(func(b *client.Batch, s subject) {
			b.PutNode(s.From, client.Props{emailProperty: s.Email, cityProperty: s.City}, personLabel)
		})},
		{"create-keyless", 1, batch(func(b *client.Batch, s subject) {
			b.CreateNode("", client.Props{emailProperty: s.Email, cityProperty: s.City}, personLabel)
		})},
		{"move", 2, batch(func(b *client.Batch, s subject) { b.PutNode(s.To, client.Props{cityProperty: s.City}, personLabel) })},
		{"remove-properties", 1, batch(func(b *client.Batch, s subject) { b.Remove(person(b, s.To), emailProperty, cityProperty) })},
		{"add-label", 1, batch(func(b *client.Batch, s subject) { b.AddLabels(person(b, s.From), personLabel) })},
		{"remove-label", 1, batch(func(b *client.Batch, s subject) { b.RemoveLabels(person(b, s.From), personLabel) })},
		{"add-edge", 2, batch(func(b *client.Batch, s subject) { b.AddEdge(client.Key(s.From), addedType, client.Key(s.To), nil) })},
		{"merge-edge", 3, batch(func(b *client.Batch, s subject) { b.MergeEdge(person(b, s.From), mergedType, person(b, s.To), nil) })},
		{"delete", 1, batch(func(b *client.Batch, s subject) { b.DeleteNode(client.Key(s.To), client.IfExists) })},
		{"detach-delete", 1, batch(func(b *client.Batch, s subject) { b.DeleteNode(client.Key(s.To), client.IfExists, client.Detach) })},
		{"tx-merge-edge", 2, transaction(func(_ *client.Tx, b *client.Batch, s subject) error {
			b.MergeEdge(person(b, s.From), mergedType, person(b, s.To), nil)
			return nil
		})},
		{"tx-detach-delete", 1, transaction(func(_ *client.Tx, b *client.Batch, s subject) error {
			b.DeleteNode(client.Key(s.From), client.IfExists, client.Detach)
			return nil
		})},
		{"tx-insert-edge", 4, transaction(insertEdge)},
		{"tx-unlink-delete", 1, transaction(unlinkAndDelete)},
		{"tx-take-email", 3, transaction(takeEmail)},
		{"tx-insert-tag", 4, transaction(insertTag)},
		{"tx-delete-tag", 2, transaction(deleteTag)},
	}
	var chosen mutation
	var total int
	for _, m := range mutations {
		if total += m.weight; r.IntN(total) < m.weight {
			chosen = m
		}
	}
	return chosen
}

func batch(build func(*client.Batch, subject)) runner {
	return func(ctx context.Context, c *client.Client, s subject) error {
		var b client.Batch
		build(&b, s)
		_, err := c.Write(ctx, &b)
		return err
	}
}

// transaction writes the batch that decide builds from its reads.
func transaction(decide func(*client.Tx, *client.Batch, subject) error) runner {
	return func(ctx context.Context, c *client.Client, s subject) error {
		return c.Update(ctx, func(tx *client.Tx) error {
			var b client.Batch
			err := decide(tx, &b, s)
			if err == nil && b.Len() > 0 {
				_, err = tx.Write(&b)
			}
			if err != nil {
				// Update passes this on only after rolling back.
				return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
			}
			return nil
		})
	}
}

func insertEdge(tx *client.Tx, b *client.Batch, s subject) error {
	var ends client.Batch
	ends.PutNode(s.From, nil)
	to := ends.PutNode(s.To, nil)
	result, err := tx.Write(&ends)
	if err != nil {
		return err
	}
	for e, err := range tx.EdgesOf(client.Key(s.From), client.Follow{Types: []string{checkedType}}) {
		if err != nil || e.To == result.NodeID(to) {
			return err
		}
	}
	b.AddEdge(client.Key(s.From), checkedType, client.Key(s.To), nil)
	return nil
}

// unlinkAndDelete deletes a node without Detach, after the edges that it sees.
func unlinkAndDelete(tx *client.Tx, b *client.Batch, s subject) error {
	for e, err := range tx.EdgesOf(client.Key(s.To), client.Follow{Direction: graph.Both}) {
		if err != nil {
			return err
		}
		b.DeleteEdge(client.EdgeID(e.ID))
	}
	b.DeleteNode(client.Key(s.To))
	return nil
}

// takeEmail moves an address from its holder, and deletes a holder without a key.
func takeEmail(tx *client.Tx, b *client.Batch, s subject) error {
	for n, err := range tx.FindNodes(personLabel, client.Where(emailProperty, s.Email)) {
		if err != nil {
			return err
		}
		if n.Key == "" {
			b.DeleteNode(client.NodeID(n.ID))
		} else {
			b.Remove(client.NodeID(n.ID), emailProperty)
		}
		break // A duplicate stays for an audit to find.
	}
	b.PutNode(s.To, client.Props{emailProperty: s.Email}, personLabel)
	return nil
}

func insertTag(tx *client.Tx, b *client.Batch, s subject) error {
	for _, err := range tx.FindNodes(tagLabel, client.Where(nameProperty, s.Tag)) {
		return err
	}
	b.CreateNode("", client.Props{nameProperty: s.Tag}, tagLabel)
	return nil
}

func deleteTag(tx *client.Tx, b *client.Batch, s subject) error {
	for n, err := range tx.FindNodes(tagLabel, client.Where(nameProperty, s.StaleTag)) {
		if err == nil {
			b.DeleteNode(client.NodeID(n.ID))
		}
		return err
	}
	return nil
}
