package bincode

import (
	"slices"
	"strings"
)

type pair = struct {
	Name  string
	Value any
}

// Pair is a named value. Maps are slices of these, because a small Go map
// takes many times the room of its encoding.
type Pair interface{ ~pair }

// ReadPairs reads a sequence of names and variants, in the order of the input.
func ReadPairs[P Pair](d *Decoder, value func() any) []P {
	return ReadSeq(d, LeastSeq+LeastVariant, func() P { return P(pair{d.Text(), value()}) })
}

// WritePairs writes a sequence of names and variants, in the order given.
func WritePairs[P Pair](e *Encoder, pairs []P, value func(any)) {
	WriteSeq(e, pairs, func(p P) {
		e.Text(pair(p).Name)
		value(pair(p).Value)
	})
}

// AsMap returns pairs in bytewise order of name, keeping the last of each
// name. It never changes pairs, and returns it if it is already so.
func AsMap[P Pair](pairs []P) []P {
	byName := func(a, b P) int { return strings.Compare(pair(a).Name, pair(b).Name) }
	for i := 1; i < len(pairs); i++ {
		if byName(pairs[i-1], pairs[i]) >= 0 {
			sorted := slices.Clone(pairs)
			slices.Reverse(sorted)
			slices.SortStableFunc(sorted, byName)
			return slices.CompactFunc(sorted, func(a, b P) bool { return byName(a, b) == 0 })
		}
	}
	return pairs
}

// ReadList reads a sequence of variants, one level deeper.
func ReadList(d *Decoder, value func() any) []any {
	d.Enter()
	defer d.Leave()
	return ReadSeq(d, LeastVariant, value)
}

// ReadMap reads a map of variants, one level deeper, in the form of AsMap.
func ReadMap[P Pair](d *Decoder, value func() any) []P {
	d.Enter()
	defer d.Leave()
	return AsMap(ReadPairs[P](d, value))
}
