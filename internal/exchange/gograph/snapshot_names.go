package gograph

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/snapshot"
)

// snapshotEmptyName stands in for a label or property name that is empty.
const snapshotEmptyName = "_empty"

// snapshotNames makes up names, each the same throughout one snapshot and unlike
// any other in it.
type snapshotNames struct {
	taken     map[string]bool
	replacing map[string]string // by the name that package graph refuses
	adding    map[string]string // by the name that was wanted
}

func newSnapshotNames(g *snapshot.Graph) snapshotNames {
	n := snapshotNames{map[string]bool{}, map[string]string{}, map[string]string{}}
	for _, name := range g.Names() {
		n.taken[name] = true
	}
	return n
}

func (n snapshotNames) invent(memory map[string]string, original, name string) string {
	if memory[original] == "" {
		for n.taken[name] {
			name += "_"
		}
		n.taken[name], memory[original] = true, name
	}
	return memory[original]
}

// added names a property that the import adds.
func (n snapshotNames) added(wanted string) string { return n.invent(n.adding, wanted, wanted) }

// legal returns name, unless that is empty or not UTF-8.
func (n snapshotNames) legal(name string) string {
	if name != "" && utf8.ValidString(name) {
		return name
	}
	return n.invent(n.replacing, name, snapshotEscape(name))
}

// nodeProperty is legal, and also keeps clear of the name of a node's key.
func (n snapshotNames) nodeProperty(name string) string {
	if name == graph.KeyProperty {
		return n.invent(n.replacing, name, name+"_")
	}
	return n.legal(name)
}

// snapshotEscape writes each byte that is not UTF-8 as \xNN.
func snapshotEscape(name string) string {
	if name == "" {
		return snapshotEmptyName
	}
	var escaped strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&escaped, `\x%02x`, name[0])
		} else {
			escaped.WriteRune(r)
		}
		name = name[size:]
	}
	return escaped.String()
}

// rename notes what rule makes of a name, and refuses one that is too long.
func (p *snapshotPass) rename(what, name string, rule func(string) string) (string, error) {
	renamed := rule(name)
	if renamed != name {
		p.notes.Add(fmt.Sprintf("%s with the %s %.64q, which is not allowed and became %.64s", p.owners, what, name, renamed), 1)
	}
	return renamed, graph.CheckName(what, renamed)
}

func (p *snapshotPass) labels(labels []string) (_ []string, err error) {
	for i := 0; i < len(labels) && err == nil; i++ {
		labels[i], err = p.rename("label", labels[i], p.names.legal)
	}
	return labels, err
}
