package foreign

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Keys is the set of keys that the nodes of one input have taken.
type Keys map[string]bool

// Claim takes key for a node, unless it is taken or cannot be a key.
func (k Keys) Claim(key string) bool {
	if key == "" || k[key] || graph.CheckKey(key) != nil {
		return false
	}
	k[key] = true
	return true
}

// RemoveKey takes _key out of a node's properties. If it has not become the
// node's key, it stays under another name.
func RemoveKey(properties graph.Properties, claimed bool, notes *format.Tally) {
	if claimed {
		delete(properties, graph.KeyProperty)
		notes.Add("_key properties read as the node's key", 1)
	} else if name, found := Displace(properties, graph.KeyProperty); found {
		notes.Add("_key properties that are repeated, empty, too long or not strings, kept as "+name, 1)
	}
}

// Displace frees a name: the property that has it, if any, gets the first
// unused name that adding underscores gives.
func Displace(properties graph.Properties, name string) (newName string, found bool) {
	value, found := properties[name]
	if !found {
		return "", false
	}
	newName = name + "_"
	for !properties[newName].IsNull() {
		newName += "_"
	}
	delete(properties, name)
	properties[newName] = value
	return newName, true
}

// Labels returns a sorted copy of labels, without empty and repeated ones.
func Labels(labels []string, notes *format.Tally) []string {
	kept := slices.Compact(slices.Sorted(slices.Values(labels)))
	kept = slices.DeleteFunc(kept, func(label string) bool { return label == "" })
	notes.Add("empty or repeated labels left out", len(labels)-len(kept))
	return kept
}

// DropNulls removes the properties that are null.
func DropNulls(properties graph.Properties, notes *format.Tally) {
	before := len(properties)
	maps.DeleteFunc(properties, func(_ string, value graph.Value) bool { return value.IsNull() })
	notes.Add("nulls read as no property", before-len(properties))
}

// Check reports whether a record is within the limits of package graph.
func Check(record format.Record) error {
	err := graph.CheckKey(record.Node.Key())
	if record.IsEdge {
		err = graph.CheckName("edge type", record.Type)
	}
	for _, label := range record.Labels {
		err = cmp.Or(err, graph.CheckName("label", label))
	}
	if err != nil {
		return err
	}
	var first string // so that the error does not depend on the order of the map
	for name, value := range record.Properties {
		if bad := cmp.Or(graph.CheckName("property name", name), value.Check()); bad != nil && (err == nil || name < first) {
			first, err = name, fmt.Errorf("property %.64q: %w", name, bad)
		}
	}
	return err
}
