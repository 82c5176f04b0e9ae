package dot

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// maxPieceBytes is well within the 16 KiB that older versions of Graphviz
	// allow between two quotes. Longer text is pieces joined by +.
	maxPieceBytes = 4 << 10
	// maxCaptionRunes keeps a node narrow enough for Graphviz to place it.
	maxCaptionRunes = 120
)

// isUnprintable is true of what would break the file, or an SVG made from it.
func isUnprintable(r rune) bool { return unicode.IsControl(r) || r == 0xfffe || r == 0xffff }

// appendQuoted appends a string on one line, with \", \\, \n and \uXXXX as escapes.
func appendQuoted(dst []byte, text string) []byte {
	dst = append(dst, '"')
	pieceStart := len(dst)
	for _, r := range text {
		if len(dst)-pieceStart >= maxPieceBytes {
			dst = append(dst, `" + "`...)
			pieceStart = len(dst)
		}
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\n':
			dst = append(dst, `\n`...)
		case isUnprintable(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}

// appendCaption appends a label that Graphviz draws as the text itself, though
// it would expand entities.
func appendCaption(dst []byte, text string) []byte {
	var shown strings.Builder
	count := 0
	for _, r := range strings.ReplaceAll(text, "\r\n", "\n") {
		if count++; count > maxCaptionRunes {
			shown.WriteRune('…')
			break
		}
		switch {
		case r == '&':
			shown.WriteString("&amp;")
		case r == '\n' || r == '\r':
			shown.WriteByte('\n')
		case r == '\t':
			shown.WriteByte(' ')
		case isUnprintable(r):
			shown.WriteRune(utf8.RuneError)
		default:
			shown.WriteRune(r)
		}
	}
	return appendQuoted(dst, shown.String())
}
