package edgelist

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

const chunkBytes = 256 << 10

// eachLine visits the lines of r, numbered from 1, without their endings. They
// are slices of one string for each chunk. An error of visit is returned as it
// is, and any other by way of fail.
func eachLine(ctx context.Context, r io.Reader, fail func(error) error, visit func(number int, line string) error) error {
	buffer := make([]byte, chunkBytes)
	number, rest, afterCR := 0, "", false
	for end := false; !end; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(rest) > len(buffer) {
			buffer = make([]byte, min(2*len(rest), format.MaxRecordBytes))
		}
		n, err := io.ReadFull(r, buffer)
		if end = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !end {
			return fail(err)
		}
		rest += string(buffer[:n])
		hasCR := strings.IndexByte(rest, '\r') >= 0
		for rest != "" {
			if afterCR && rest[0] == '\n' {
				rest, afterCR = rest[1:], false
				continue
			}
			length := lineLength(rest, hasCR)
			if length > format.MaxRecordBytes {
				return fail(format.Limitf("line %d is longer than %d MiB; check that this is a text file with one edge on a line",
					number+1, format.MaxRecordBytes>>20))
			}
			if length == len(rest) && !end {
				break
			}
			number++
			if err := visit(number, rest[:length]); err != nil {
				return err
			}
			afterCR = length < len(rest) && rest[length] == '\r'
			rest = rest[min(length+1, len(rest)):]
		}
	}
	return nil
}

func lineLength(text string, hasCR bool) int {
	if !hasCR {
		if i := strings.IndexByte(text, '\n'); i >= 0 {
			return i
		}
		return len(text)
	}
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' {
			return i
		}
	}
	return len(text)
}

// endOfFileMark is what DOS programs put after the last line.
const endOfFileMark = "\x1a"

// content returns a line without padding, and whether it is a comment.
func content(line string) (trimmed string, comment bool) {
	if trimmed = strings.TrimSpace(line); trimmed == "" || trimmed == endOfFileMark {
		return "", false
	}
	return trimmed, trimmed[0] == '#' || trimmed[0] == '%'
}
