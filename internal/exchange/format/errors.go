package format

import (
	"fmt"
	"strconv"

	"github.com/graftdb/graft/graph"
)

// An inputError matches one of graph's sentinels without repeating its text.
type inputError struct {
	kind    error
	message string
}

func (e inputError) Error() string { return e.message }
func (e inputError) Unwrap() error { return e.kind }

// Invalidf returns an error that matches graph.ErrInvalid.
func Invalidf(format string, args ...any) error {
	return inputError{graph.ErrInvalid, fmt.Sprintf(format, args...)}
}

// Limitf returns an error that matches graph.ErrLimit.
func Limitf(format string, args ...any) error {
	return inputError{graph.ErrLimit, fmt.Sprintf(format, args...)}
}

// Excerpt quotes the start of text so that it is safe to show in a terminal.
func Excerpt(text string) string {
	const maxRunes = 60
	runes := 0
	for i := range text {
		if runes++; runes > maxRunes {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}
