package function

import (
	"iter"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// maxDelimiters bounds the time of split(), which searches once for each.
const maxDelimiters = 64

func splitString(env Env, arguments []value.Value) (value.Value, error) {
	text, given := arguments[0].Text(), arguments[1:]
	if arguments[1].Kind() == value.KindList {
		given = arguments[1].Items()
	}
	if len(given) > maxDelimiters {
		return value.Value{}, fault.New(fault.Limit, "TooManyDelimiters", "split() has %d delimiters; give at most %d", len(given), maxDelimiters)
	}
	delimiters := make([]string, len(given))
	for i, delimiter := range given {
		if delimiter.IsNull() {
			return value.Value{}, nil
		}
		if delimiter.Kind() != value.KindString {
			return value.Value{}, mistypedArgument("the delimiters of split() must be strings, not the %s %s", delimiter.Kind(), delimiter)
		}
		delimiters[i] = delimiter.Text()
	}
	var most uint64 = 1
	for _, delimiter := range delimiters {
		most += uint64(strings.Count(text, delimiter))
	}
	if err := affordEach(env, most, value.Bytes, int64(len(text))); err != nil {
		return value.Value{}, err
	}
	parts, byCharacter := make([]value.Value, 0, most), slices.Contains(delimiters, "")
	for part := range partsBetween(text, slices.DeleteFunc(delimiters, func(d string) bool { return d == "" })) {
		if !byCharacter || part == "" {
			parts = append(parts, partOf(text, part))
			continue
		}
		for character := range strings.SplitSeq(part, "") {
			parts = append(parts, partOf(text, character))
		}
	}
	return value.List(parts...), nil
}

// partsBetween cuts at the earliest delimiter, and of two at one place takes the one listed first.
func partsBetween(text string, delimiters []string) iter.Seq[string] {
	if len(delimiters) == 1 {
		return strings.SplitSeq(text, delimiters[0])
	}
	return func(yield func(string) bool) {
		next := slices.Repeat([]int{-1}, len(delimiters)) // where each was last found
		for start := 0; ; {
			end, width := len(text), 0
			for i, delimiter := range delimiters {
				if next[i] < start {
					before, _, _ := strings.Cut(text[start:], delimiter)
					next[i] = start + len(before)
				}
				if next[i] < end {
					end, width = next[i], len(delimiter)
				}
			}
			if !yield(text[start:end]) || width == 0 {
				return
			}
			start = end + width
		}
	}
}
