package graphml

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// declarationBytes is how far into a file its XML declaration may reach.
const declarationBytes = 1 << 10

// chooseEncoding returns the encoding that a file declares, or "" if its bytes
// are to decide. Editors save a file in a new encoding without changing its
// declaration, so one that the bytes contradict is passed over.
func chooseEncoding(ctx context.Context, file io.Reader) (string, error) {
	input := bufio.NewReaderSize(file, 64<<10)
	start, err := input.Peek(declarationBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	// This does not match after a byte-order mark, nor in UTF-16.
	match := regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"'>]+)["']`).FindSubmatch(start)
	if match == nil {
		return "", nil
	}
	declared := strings.ToLower(strings.TrimSpace(string(match[1])))
	if strings.HasPrefix(declared, "utf") || strings.HasPrefix(declared, "ucs") || strings.HasSuffix(declared, "ascii") || declared == "unicode" {
		return "", nil
	}
	for beyondASCII := false; ; {
		chunk, err := input.Peek(input.Size())
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			return "", err
		}
		if !last {
			chunk = withoutLastRune(chunk)
		}
		if !utf8.Valid(chunk) {
			return declared, nil
		}
		beyondASCII = beyondASCII || bytes.ContainsFunc(chunk, func(r rune) bool { return r >= utf8.RuneSelf })
		if last && beyondASCII {
			return "", nil
		} else if last {
			return declared, nil
		}
		if _, err := input.Discard(len(chunk)); err != nil || ctx.Err() != nil {
			return "", errors.Join(err, ctx.Err())
		}
	}
}

// withoutLastRune leaves out a character that the end of chunk may have cut.
func withoutLastRune(chunk []byte) []byte {
	for i := len(chunk) - 1; i > 0 && i >= len(chunk)-utf8.UTFMax; i-- {
		if utf8.RuneStart(chunk[i]) {
			return chunk[:i]
		}
	}
	return chunk
}
