package exec

import (
	"regexp"
	"regexp/syntax"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

const (
	// A regular expression may have so many bytes, and so many steps once its repeats are written out.
	maxPatternBytes, maxPatternSteps = 16 << 10, 50_000
	patternStepBytes                 = 256
	// A match that may take more steps than this watches for cancellation.
	quickMatchSteps = 1 << 20
)

// A matcher is =~, and remembers the latest pattern.
type matcher struct {
	x        *run
	at       ast.Expr
	held     *share
	pattern  string
	compiled *regexp.Regexp
	steps    int
}

func (m *matcher) matches(text, pattern string) bool {
	if m.compiled == nil || pattern != m.pattern {
		m.compile(pattern)
	}
	if len(text)*m.steps < quickMatchSteps {
		return m.compiled.MatchString(text)
	}
	return m.compiled.MatchReader(&tickingReader{m.x, strings.NewReader(text)})
}

func (m *matcher) compile(pattern string) {
	if len(pattern) > maxPatternBytes {
		fail(m.at, fault.Limit, "PatternLength", "a regular expression may have %d bytes; use IN for a long list of choices", maxPatternBytes)
	}
	given := pattern
	pattern = withoutUnicodeFlag(pattern)
	tree, err := syntax.Parse(pattern, syntax.Perl) // alone first, so that it cannot close the group
	if m.compiled = nil; err == nil {
		var runes int
		if m.steps, runes = measurePattern(tree); m.steps > maxPatternSteps {
			fail(m.at, fault.Limit, "PatternLength", "a regular expression may have %d parts once its repeats are written out; use * or + for a large {n}", maxPatternSteps)
		}
		m.held.set(int64(m.steps*patternStepBytes + 4*runes))
		m.compiled, err = regexp.Compile(`^(?:` + pattern + `)$`)
	}
	if m.pattern = strings.Clone(given); err != nil {
		fail(m.at, fault.Semantic, "InvalidRegularExpression", "%v; the syntax is RE2's, which has no look-around and no backreferences", err)
	}
}

// withoutUnicodeFlag drops the u of a leading (?iu), by which Java folds case as RE2 always does.
func withoutUnicodeFlag(pattern string) string {
	inside, opens := strings.CutPrefix(pattern, "(?")
	flags, rest, closes := strings.Cut(inside, ")")
	if !opens || !closes || !strings.Contains(flags, "u") || strings.Trim(flags, "imsu") != "" {
		return pattern
	}
	if flags = strings.ReplaceAll(flags, "u", ""); flags == "" {
		return rest
	}
	return "(?" + flags + ")" + rest
}

// measurePattern returns about how many steps a pattern compiles to, and the size of its classes.
func measurePattern(tree *syntax.Regexp) (steps, runes int) {
	if tree.Op == syntax.OpLiteral {
		return len(tree.Rune), 0
	}
	steps, runes = 1, len(tree.Rune)
	for _, part := range tree.Sub {
		partSteps, partRunes := measurePattern(part)
		steps, runes = steps+partSteps, runes+partRunes
	}
	if tree.Op == syntax.OpRepeat {
		steps *= max(tree.Min, tree.Max, 1)
	}
	return steps, runes
}

type tickingReader struct {
	x    *run
	text *strings.Reader
}

func (r *tickingReader) ReadRune() (rune, int, error) {
	r.x.tick()
	return r.text.ReadRune()
}
