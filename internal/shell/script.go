package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange/text"
)

// maxDepth is how many scripts may be inside one another through :source.
const maxDepth = 16

// RunText runs one statement, or a script, that is UTF-8. Like RunScript and
// RunFile it stops at the first error, and leaves no transaction open.
func (s *Session) RunText(ctx context.Context, script string) error {
	err := s.runText(ctx, script)
	if !isSingle(script) {
		return s.finish(err)
	} else if err != nil && !errors.Is(err, errExit) {
		s.rollback()
		return err
	}
	return s.finish(nil)
}

// RunScript runs a script in any encoding. Errors call it by name.
func (s *Session) RunScript(ctx context.Context, name string, script io.Reader) error {
	return s.finish(s.runScript(ctx, name, script))
}

// RunFile is RunScript for a file.
func (s *Session) RunFile(ctx context.Context, path string) error {
	return s.finish(s.runFile(ctx, path))
}

// finish ends a script, and adds to its error what has become of its statements.
func (s *Session) finish(err error) error {
	if errors.Is(err, errExit) {
		err = nil
	}
	switch open := s.rollback(); {
	case open && err == nil:
		err = errors.New("the script ended inside a transaction, which was rolled back; end it with :commit")
	case open:
		err = fmt.Errorf("%w\nThe open transaction was rolled back", err)
	}
	switch {
	case err == nil || s.committed == 0:
		return err
	case s.committed == 1:
		return fmt.Errorf("%w\n1 earlier statement stays committed", err)
	default:
		return fmt.Errorf("%w\n%d earlier statements stay committed", err, s.committed)
	}
}

func isSingle(script string) bool {
	whole, rest := split(script)
	return len(whole) == 0 || len(whole) == 1 && rest.Text == ""
}

func (s *Session) runText(ctx context.Context, script string) error {
	if !utf8.ValidString(script) {
		return errors.New("the text is not UTF-8; convert it, or put it in a file")
	}
	err := s.run(ctx, "", strings.NewReader(script), func(string) error { return nil })
	if failed, ok := errors.AsType[*failure](err); ok && isSingle(script) {
		return failed.cause
	}
	return err
}

func (s *Session) runFile(ctx context.Context, path string) error {
	if s.depth == maxDepth {
		return fmt.Errorf("scripts are nested more than %d deep; does %s :source itself?", maxDepth, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	s.depth++
	defer func() { s.depth-- }()
	return s.runScript(ctx, path, file)
}

func (s *Session) runScript(ctx context.Context, name string, script io.Reader) error {
	decoded, err := text.Decode(script, s.Encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	err = s.run(ctx, name, decoded, decoded.Check)
	for _, note := range decoded.Notes() {
		s.Output.Note("note: " + name + ": " + note)
	}
	return err
}

// run passes each piece to checkText before it runs it.
func (s *Session) run(ctx context.Context, name string, script io.Reader, checkText func(string) error) error {
	statements := 0
	for p, err := range pieces(script) {
		if err == nil {
			err = checkText(p.text)
		}
		what, _ := cutCommand(p.text)
		if !isCommand(p.text) {
			statements++
			what = fmt.Sprint("statement ", statements)
		}
		switch {
		case err != nil:
		case isCommand(p.text):
			err = s.command(ctx, p.text)
		default:
			err = relocate(s.statement(ctx, p.text), func(within place) string { return p.locate(within).String() })
		}
		if errors.Is(err, errExit) {
			return err
		} else if err != nil {
			return &failure{what: what, script: name, line: p.line, cause: err}
		}
	}
	return nil
}

// A failure says which piece of a script failed.
type failure struct {
	what, script string
	line         int
	cause        error
}

func (f *failure) Unwrap() error { return f.cause }

func (f *failure) Error() string {
	where := fmt.Sprint("line ", f.line)
	if f.script != "" {
		where += " of " + f.script
	}
	return fmt.Sprintf("%s, at %s, failed: %v", f.what, where, f.cause)
}

// locate turns a place within the piece into one in its script.
func (p piece) locate(within place) place {
	if within.line == 1 {
		within.column += p.column - 1
	}
	within.line += p.line - 1
	return within
}

// String is as in a member's messages.
func (p place) String() string { return fmt.Sprintf(" (line %d, column %d)", p.line, p.column) }

// relocate replaces the place that a member's error names, if it names one.
func relocate(err error, replace func(place) string) error {
	e, ok := errors.AsType[*client.Error](err)
	if !ok || e.Line == 0 {
		return err
	}
	within := place{e.Line, e.Column}
	return reworded{strings.Replace(err.Error(), within.String(), replace(within), 1), err}
}

type reworded struct {
	message string
	cause   error
}

func (e reworded) Error() string { return e.message }
func (e reworded) Unwrap() error { return e.cause }
