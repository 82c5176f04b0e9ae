package shell

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

// completionTimeout is how long Tab waits for a member.
const completionTimeout = 2 * time.Second

const (
	labelsQuery = "CALL db.labels()"
	typesQuery  = "CALL db.relationshipTypes()"
	keysQuery   = "CALL db.propertyKeys()"
)

// complete returns a line without the word at its end, and the words that may
// replace that. earlier is the lines of the entry before it.
func (s *Session) complete(ctx context.Context, earlier, line string) (head string, words []string) {
	head = strings.TrimRightFunc(line, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	if strings.Count(line, "`")%2 == 1 {
		head = line[:strings.LastIndexByte(line, '`')]
	}
	typed := strings.TrimPrefix(line[len(head):], "`")
	names := func(query string) []string { return matching(s.names(ctx, query), typed, syntax.Quote) }
	asIs := func(word string) string { return word }

	before := strings.TrimSpace(earlier + head)
	switch bracket := openBracket(before); {
	case before == ":":
		return strings.TrimSuffix(head, ":"), matching(commandNames(), ":"+typed, asIs)
	case strings.HasSuffix(head, "$"):
		return head, matching(slices.Collect(maps.Keys(s.Params)), typed, syntax.Quote)
	case strings.HasSuffix(head, "."), bracket == '{' && endsWithAny(before, "{,") && typed != "" && len(names(keysQuery)) > 0:
		return head, names(keysQuery)
	case endsWithAny(head, ":|&!") && bracket == '[':
		return head, names(typesQuery)
	case endsWithAny(head, ":|&!"):
		return head, names(labelsQuery)
	case typed == "":
		return head, []string{"  "} // The tab indents, as in pasted text.
	default:
		return head, matching(syntax.Keywords(), typed, asIs)
	}
}

func endsWithAny(text, characters string) bool {
	return text != "" && strings.Contains(characters, text[len(text)-1:])
}

// openBracket returns the innermost bracket that text leaves open, or 0.
func openBracket(text string) byte {
	text = lineBound.ReplaceAllString(text, " ")
	for depth, i := 0, len(text)-1; i >= 0; i-- {
		switch text[i] {
		case ')', ']', '}':
			depth++
		case '(', '[', '{':
			if depth--; depth < 0 {
				return text[i]
			}
		}
	}
	return 0
}

// matching spells the names that start with typed, in any case.
func matching(names []string, typed string, spell func(string) string) (words []string) {
	for _, name := range names {
		if strings.HasPrefix(strings.ToLower(name), strings.ToLower(typed)) && !hasControl(name) {
			words = append(words, spell(name))
		}
	}
	slices.Sort(words)
	return words
}

// names returns what it could get: Tab has no place for an error.
func (s *Session) names(ctx context.Context, query string) (names []string) {
	ctx, cancel := context.WithTimeout(ctx, completionTimeout)
	defer cancel()
	rows, err := s.Client.Query(ctx, query, nil, client.Session)
	if err != nil {
		return nil
	}
	defer rows.Close()
	for rows.Next() {
		if name, ok := rows.Values()[0].(string); ok {
			names = append(names, name)
		}
	}
	return names
}
