package jsonl

import (
	"math"
	"slices"
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
)

// maxMembers bounds the members of an element, and its properties.
const maxMembers = 1 << 20

// An object is the members of a JSON object, in order, with distinct names.
type object []member

// A member of the zero value stands for one that is absent.
type member struct {
	name   string
	offset int // of the value in the element's text, so above 0
	value  graph.Value
	inner  object // if not nil, the value is this object instead
}

func (o object) get(name string) member {
	for i := range o {
		if o[i].name == name {
			return o[i]
		}
	}
	return member{}
}

func (o object) has(name string) bool { return o.get(name).offset > 0 }

func (o object) text(name string) string {
	text, _ := o.get(name).value.AsString()
	return text
}

// What parseObject leaves open, so that errors can point into it.
type opening uint8

const (
	openNothing  opening = iota
	openEndpoint         // properties
	openElement          // properties, start and end
)

func parseObject(s *jsonvalue.Scanner, open opening) (object, error) {
	const mostSearched = 16
	o := make(object, 0, 6)
	var names map[string]bool
	err := s.Members(func(name string) (err error) {
		m := member{name: name, offset: s.Offset()}
		if len(o) == mostSearched {
			names = map[string]bool{}
		}
		switch {
		case names[name] || o[:min(len(o), mostSearched)].has(name):
			return jsonvalue.Repeated(name, m.offset)
		case len(o) == maxMembers:
			return m.fault(format.Limitf("an element has more than %d members; split it", maxMembers))
		case names != nil:
			names[name] = true
		}
		switch isObject := s.Peek() == '{'; {
		case isObject && open != openNothing && name == "properties":
			m.inner, err = parseObject(s, openNothing)
		case isObject && open == openElement && (name == "start" || name == "end"):
			m.inner, err = parseObject(s, openEndpoint)
		default:
			m.value, err = s.Value()
		}
		o = append(o, m)
		return err
	})
	return o, err
}

// fault places an error at the member's value.
func (m member) fault(err error) error { return &jsonvalue.Error{Offset: m.offset, Err: err} }

func (m member) mustBe(what string) error {
	shown := "{…}"
	if m.inner == nil {
		shown = string(exact.AppendPlain(nil, m.value))
	}
	return m.fault(format.Invalidf("%s must be %s, not %s; correct it", format.Excerpt(m.name), what, format.Excerpt(shown)))
}

// id returns the usual text of the member that names a node.
func (o object) id(name string) (format.Ref, error) {
	m := o.get(name)
	if m.offset == 0 {
		return "", format.Invalidf("the member %s is missing; add it", format.Excerpt(name))
	}
	id := exact.Text(m.value)
	// pandas makes floats of a column of integers that has a gap.
	if f, ok := m.value.AsFloat(); ok && f == math.Trunc(f) && math.Abs(f) < 1<<53 {
		id = strconv.FormatInt(int64(f), 10)
	}
	if id == "" || m.value.IsNull() || m.value.Kind() == graph.KindMap {
		return "", m.mustBe("a number, or a string that is not empty")
	}
	if err := graph.CheckKey(id); err != nil {
		return "", m.fault(err)
	}
	return format.Ref(id), nil
}

// names returns the labels or types in a member, sorted and distinct.
func (m member) names() (names []string, err error) {
	items, isList := m.value.AsList()
	if !isList {
		items = []graph.Value{m.value}
	}
	for _, item := range items {
		if m.inner != nil || item.Kind() == graph.KindList || item.Kind() == graph.KindMap {
			return nil, m.mustBe("a string or an array of strings")
		}
		if name := exact.Text(item); name != "" && !item.IsNull() {
			if err := graph.CheckName("label or type", name); err != nil {
				return nil, m.fault(err)
			}
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
