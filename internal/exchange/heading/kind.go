package heading

import (
	"regexp"
	"slices"
	"strings"
)

var (
	nameWord = regexp.MustCompile(`\p{Lu}+[\p{Ll}\p{Lo}]*|[\p{Ll}\p{Lo}]+`)
	// roleWord matches the words of a heading or a file's name that do not say what kind of node it is.
	roleWord = regexp.MustCompile(`^(id|ids|key|ref|no|fk|from|to|source|target|src|dst|start|end|nodes?|vertex|vertices)$`)
	// partWord matches a kind that is a part which a node plays for another of its own kind.
	partWord = regexp.MustCompile(`^$|parent|child|father|mother|spouse|partner|friend|follow|manager|boss|supervisor|mentor|report|` +
		`send|receiv|recipient|related|other|neighbo|origin|dest|next|prev|^(head|tail|subject|object|left|right|winner|loser|in|out)$`)
)

// Kind returns "person" for Person.id, fromPersonId, personid and person_nodes.
func Kind(name string) string {
	var kind strings.Builder
	for _, word := range nameWord.FindAllString(name, -1) {
		if word = strings.ToLower(word); !roleWord.MatchString(word) {
			kind.WriteString(word)
		}
	}
	return strings.TrimSuffix(kind.String(), "id")
}

// singulars returns a word, and each that it could be the plural of.
func singulars(word string) []string {
	forms := []string{word}
	for _, ending := range [][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}, {"people", "person"}, {"children", "child"}, {"men", "man"}} {
		if start, ok := strings.CutSuffix(word, ending[0]); ok {
			forms = append(forms, start+ending[1])
		}
	}
	return forms
}

// SameKind reports whether two headings, labels or names of files speak of one
// kind of node, as personId and people do.
func SameKind(a, b string) bool {
	meant := singulars(Kind(a))
	return slices.ContainsFunc(singulars(Kind(b)), func(form string) bool { return form != "" && slices.Contains(meant, form) })
}

// DifferentKinds is true of the endpoints userId and movieId, but not of
// employee_id and manager_id, caller_id and callee_id, or paper_id and cited_paper_id.
func DifferentKinds(from, to string) bool {
	const stemBytes = 3
	a, b := Kind(from), Kind(to)
	return endsInID(from) && endsInID(to) && !partWord.MatchString(a) && !partWord.MatchString(b) &&
		!strings.HasSuffix(a, b) && !strings.HasSuffix(b, a) && a[:min(len(a), stemBytes)] != b[:min(len(b), stemBytes)]
}
