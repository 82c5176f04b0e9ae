package shell

import (
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/syntax"
)

// chunkBytes is how much of a script is read at a time.
const chunkBytes = 1 << 20

// A place in a script counts lines and characters from 1.
type place struct{ line, column int }

// after returns the place at the end of text that starts at p.
func (p place) after(text string) place {
	if last := strings.LastIndexAny(text, "\r\n"); last >= 0 {
		p.line += strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
		p.column, text = 1, text[last+1:]
	}
	p.column += utf8.RuneCountInString(text)
	return p
}

// A piece is a statement or a command.
type piece struct {
	text string
	place
}

func isCommand(text string) bool { return strings.HasPrefix(text, ":") }

// pieces cuts up a script without holding all of it. The last statement needs no semicolon.
// The script's kind of line end becomes "\n", so that a string which spans lines is the same however it was saved.
func pieces(script io.Reader) iter.Seq2[piece, error] { return piecesBy(script, chunkBytes) }

func piecesBy(script io.Reader, chunkBytes int) iter.Seq2[piece, error] {
	return func(yield func(piece, error) bool) {
		unread, at, lineEnd := "", place{1, 1}, ""
		for {
			chunk, err := io.ReadAll(io.LimitReader(script, int64(chunkBytes)))
			if err != nil {
				yield(piece{place: at}, err)
				return
			}
			if unread += string(chunk); lineEnd == "" {
				lineEnd = lineEndOf(unread)
			}
			ended := len(chunk) < chunkBytes
			whole, rest := split(unread)
			if last := len(whole) - 1; ended && rest.Text != "" {
				whole = append(whole, rest)
			} else if !ended && rest.Text == "" && last >= 0 && isCommand(whole[last].Text) {
				whole = whole[:last] // Its line may go on in the next chunk.
			}
			done := 0
			for _, p := range whole {
				at = at.after(unread[done:p.Offset])
				if !yield(piece{strings.ReplaceAll(p.Text, lineEnd, "\n"), at}, nil) {
					return
				}
				at, done = at.after(p.Text), p.Offset+len(p.Text)
			}
			if ended {
				return
			} else if len(unread)-done > syntax.MaxBytes+chunkBytes {
				yield(piece{place: at.after(unread[done:rest.Offset])}, errTooLong())
				return
			}
			unread = unread[done:]
		}
	}
}

func errTooLong() error {
	return fmt.Errorf("a statement may have at most %d MiB; look for a missing semicolon or quote, or split it", syntax.MaxBytes>>20)
}
