package sortkey

import "github.com/graftdb/graft/graph"

// beyond is above every tag and every byte of UTF-8, so a prefix followed by it
// is above every key that has the prefix.
const beyond = "\xff"

// A Range is the keys from Low up to but excluding High.
type Range struct{ Low, High string }

// All returns the range of every key.
func All() Range { return Only("") }

// Only returns the range of the keys that begin with the whole values in key.
func Only(key string) Range {
	high := key + beyond
	return Range{high[:len(key)], high}
}

// Empty reports whether r can hold no key.
func (r Range) Empty() bool { return r.Low >= r.High }

// Contains reports whether key is in r.
func (r Range) Contains(key string) bool { return r.Low <= key && key < r.High }

// RangeOf returns the keys that a well-formed query selects.
func RangeOf(q graph.Criteria) Range {
	equal, matchable := AppendAll(make([]byte, 0, 64), q.Equal)
	if !matchable {
		return Range{}
	}
	if q.Prefix != nil {
		return Only(string(appendEscaped(append(equal, tagString), *q.Prefix)))
	}
	r := Only(string(equal))
	if q.Lower != nil {
		kind, value := rangesAt(equal, q.Lower.Value)
		if r = (Range{value.Low, kind.High}); q.Lower.Exclusive {
			r.Low = value.High
		}
	}
	if q.Upper != nil {
		kind, value := rangesAt(equal, q.Upper.Value)
		if q.Upper.Exclusive {
			value.High = value.Low
		}
		r = Range{max(r.Low, kind.Low), min(r.High, value.High)}
	}
	return r
}

// rangesAt returns the keys that continue equal with any value of a bound's
// kind, and with the bound itself. Both are empty if nothing compares with it.
func rangesAt(equal []byte, bound graph.Value) (kind, value Range) {
	key, matchable := Append(equal, bound)
	tag := key[len(equal)]
	if !matchable || tag == tagMap || tag == tagPoint || tag == tagDuration {
		return Range{}, Range{}
	}
	value = Only(string(key))
	return Range{value.Low[:len(equal)+1], string(append(equal, tag+1))}, value
}
