package exchange

import (
	"context"
	"regexp"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/xlsx"
)

var lineMention = regexp.MustCompile(`(^|: |\bon |\bat |\bin )line \d+`)

// A rewording has a reader of a temporary file speak of what the user gave.
type rewording struct {
	paths *strings.Replacer // nil if there is nothing to change
	sheet *xlsx.Sheet       // if its rows are not the file's lines
}

// newRewording takes pairs of a path and what to say instead.
func newRewording(aliases []string, sheet *xlsx.Sheet) (w rewording) {
	if len(aliases) > 0 {
		w.paths = strings.NewReplacer(aliases...)
	}
	if sheet != nil && sheet.HasLineBreaks() {
		w.sheet = sheet
	}
	return w
}

func (w rewording) text(text string) string {
	if w.sheet != nil {
		text = lineMention.ReplaceAllStringFunc(text, func(mention string) string {
			start := strings.LastIndexByte(mention, ' ') + 1
			if line, err := strconv.Atoi(mention[start:]); err == nil {
				return mention[:start] + strconv.Itoa(w.sheet.Row(line))
			}
			return mention
		})
	}
	return w.paths.Replace(text)
}

func (w rewording) texts(texts []string) (changed []string) {
	for _, text := range texts {
		changed = append(changed, w.text(text))
	}
	return changed
}

func (w rewording) error(err error) error {
	if err == nil || w.paths == nil {
		return err
	}
	if message := w.text(err.Error()); message != err.Error() {
		return rewordedError{message, err}
	}
	return err
}

type rewordedError struct {
	message string
	cause   error
}

func (e rewordedError) Error() string { return e.message }
func (e rewordedError) Unwrap() error { return e.cause }

func (w rewording) apply(source format.Source) format.Source {
	if w.paths == nil {
		return source
	}
	return rewordedSource{source, w}
}

type rewordedSource struct {
	format.Source
	words rewording
}

func (s rewordedSource) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

func (s rewordedSource) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	var stopped error
	var changed format.Row
	err := format.ReadRows(ctx, s.Source, part, func(row *format.Row) error {
		if s.words.sheet != nil {
			changed = *row
			changed.Line, changed.Bad = s.words.sheet.Row(row.Line), s.words.error(row.Bad)
			row = &changed
		}
		stopped = visit(row)
		return stopped
	})
	if stopped != nil {
		return err
	}
	return s.words.error(err)
}

func (s rewordedSource) Describe() format.Description {
	d := s.Source.Describe()
	d.Notes, d.Decisions = s.words.texts(d.Notes), s.words.texts(d.Decisions)
	return d
}
