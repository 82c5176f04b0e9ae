package state

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// Names gives tokens to names, in order of first use. It never forgets one, so
// all members agree on every token, whenever they checkpoint.
type Names struct {
	byName  cowtree.Tree[nameEntry]
	byToken cowtree.Tree[tokenEntry]
}

type nameEntry struct {
	name  string
	token ident.Token
}

func (a nameEntry) Compare(b nameEntry) int { return strings.Compare(a.name, b.name) }

func (a nameEntry) Rank() uint64 { return cowtree.RankOf(a.name) }

type tokenEntry nameEntry

func (a tokenEntry) Compare(b tokenEntry) int { return cmp.Compare(a.token, b.token) }

func (a tokenEntry) Rank() uint64 { return uint64(a.token) }

// Token returns the token of name, or 0.
func (n *Names) Token(name string) ident.Token {
	entry, _ := n.byName.Get(nameEntry{name: name})
	return entry.token
}

// Name returns the name of token, or "".
func (n *Names) Name(token ident.Token) string {
	entry, _ := n.byToken.Get(tokenEntry{token: token})
	return entry.name
}

// Intern returns the token of name, making one if need be.
func (n *Names) Intern(owner *cowtree.Owner, name string) (ident.Token, error) {
	if token := n.Token(name); token != 0 {
		return token, nil
	}
	if n.byName.Len() == ident.MaxToken {
		return 0, fmt.Errorf("%w: %q is new, and a graph can use only %d names each for labels, types and properties; put such data in values",
			graph.ErrLimit, name, ident.MaxToken)
	}
	entry := nameEntry{strings.Clone(name), ident.Token(n.byName.Len() + 1)}
	n.byName.Set(owner, entry)
	n.byToken.Set(owner, tokenEntry(entry))
	return entry.token, nil
}

// List returns the names of tokens 1, 2, 3 and so on.
func (n *Names) List() []string {
	names := make([]string, 0, n.byToken.Len())
	for entry := range n.byToken.From(tokenEntry{}) {
		names = append(names, entry.name)
	}
	return names
}

// Sorted yields all names in bytewise order.
func (n *Names) Sorted() iter.Seq2[ident.Token, string] {
	return func(yield func(ident.Token, string) bool) {
		for entry := range n.byName.From(nameEntry{}) {
			if !yield(entry.token, entry.name) {
				return
			}
		}
	}
}
