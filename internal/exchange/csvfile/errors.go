package csvfile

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

func invalidf(format string, args ...any) error {
	return inputError{graph.ErrInvalid, fmt.Sprintf(format, args...)}
}

func limitf(format string, args ...any) error {
	return inputError{graph.ErrLimit, fmt.Sprintf(format, args...)}
}

// cellError places err at a cell. Columns count from 0, and heading may be empty.
func cellError(c cell, column int, heading string, err error) error {
	if heading != "" {
		heading = " (" + excerpt(heading) + ")"
	}
	return fmt.Errorf("line %d, column %d%s, value %s: %w", c.line, column+1, heading, excerpt(c.text), err)
}

// excerpt quotes the start of text so that it is safe to show in a terminal.
func excerpt(text string) string {
	const maxRunes = 60
	runes := 0
	for i := range text {
		if runes++; runes > maxRunes {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}
