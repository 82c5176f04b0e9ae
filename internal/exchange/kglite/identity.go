package kglite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/kwal"
)

const (
	idProperty        = "id"
	titleProperty     = "title"
	unlabelledType    = "_Unlabelled"
	generatedIDPrefix = "__graft_"
	uniqueIDSuffix    = "#uint32"
)

// An identity is a kwal.NodeKey in the values of a graph.
type identity struct {
	nodeType string
	id       graph.Value
	uniqueID bool // id is an integer that the log has as a uint32
}

func identityOf(key kwal.NodeKey, notes *format.Tally) identity {
	_, uniqueID := key.ID.(uint32)
	return identity{key.Type, importValue(key.ID, notes), uniqueID}
}

// usualKey returns Type:id.
func (n identity) usualKey() string {
	if text, ok := n.id.AsString(); ok {
		return n.nodeType + ":" + text
	}
	return n.nodeType + ":" + n.id.String()
}

// taggedKey stands in for a usual key that another node has.
func (n identity) taggedKey() string {
	if n.uniqueID {
		return n.usualKey() + uniqueIDSuffix
	}
	return n.usualKey() + "#" + n.id.Kind().String()
}

func (n identity) generated() bool {
	text, _ := n.id.AsString()
	number, ok := strings.CutPrefix(text, generatedIDPrefix)
	return ok && number != "" && strings.Trim(number, "0123456789") == ""
}

// compareClaims orders the nodes that want one key, whatever their order in the
// log: integers before floats and strings, int64 before uint32, then by type.
func compareClaims(a, b identity) int {
	return cmp.Or(cmp.Compare(a.id.Kind(), b.id.Kind()), strings.Compare(a.taggedKey(), b.taggedKey()), strings.Compare(a.nodeType, b.nodeType))
}

type keyOrigin uint8

const (
	noKey keyOrigin = iota
	keyFromProperty
	keyFromID
	keyFromTaggedID
)

type nodeName struct {
	ref    format.Ref
	origin keyOrigin
}

// nameNodes gives out distinct keys, by node number: first each _key to the first
// node that has it, then the usual keys, then tagged ones to the nodes left over.
func nameNodes(nodes []kwal.GraphNode, opts format.ReadOptions) map[int]nodeName {
	type claim struct {
		number int
		identity
	}
	taken, names := foreign.Keys{}, make(map[int]nodeName, len(nodes))
	var claims, outranked []claim
	for _, node := range nodes {
		if key := keyProperty(node.Properties); taken.Claim(key) {
			names[node.Number] = nodeName{format.Ref(key), keyFromProperty}
		} else if n := identityOf(node.Key, &format.Tally{}); n.generated() {
			names[node.Number] = nodeName{opts.Keyless(uint64(node.Number)), noKey}
		} else {
			claims = append(claims, claim{node.Number, n})
		}
	}
	winners := make(map[string]claim, len(claims))
	for _, c := range claims {
		key := c.usualKey()
		winner, contested := winners[key]
		switch {
		case taken[key], contested && compareClaims(winner.identity, c.identity) <= 0:
			outranked = append(outranked, c)
		case contested:
			winners[key], outranked = c, append(outranked, winner)
		default:
			winners[key] = c
		}
	}
	for key, c := range winners {
		taken[key], names[c.number] = true, nodeName{format.Ref(key), keyFromID}
	}
	slices.SortFunc(outranked, func(a, b claim) int { return cmp.Or(compareClaims(a.identity, b.identity), a.number-b.number) })
	repeats := map[string]int{}
	for _, c := range outranked {
		tagged := c.taggedKey()
		key := tagged
		for taken[key] {
			repeats[tagged]++
			key = fmt.Sprintf("%s#%d", tagged, repeats[tagged]+1)
		}
		taken[key], names[c.number] = true, nodeName{format.Ref(key), keyFromTaggedID}
	}
	return names
}

func keyProperty(properties kwal.Map) (key string) {
	if i := slices.IndexFunc(properties, func(p kwal.Property) bool { return p.Name == graph.KeyProperty }); i >= 0 {
		key, _ = properties[i].Value.(string)
	}
	return key
}

// labelsIn returns the labels that a _labels property stands for: none, unless
// it is a list of names.
func labelsIn(value graph.Value) (labels []string) {
	items, _ := value.AsList()
	for _, item := range items {
		label, _ := item.AsString()
		if graph.CheckName("label", label) != nil {
			return nil
		}
		labels = append(labels, label)
	}
	return labels
}
