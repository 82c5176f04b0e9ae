package shell

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/peterh/liner"
)

// historyBytes is how much of the end of a history file is read.
const historyBytes = 1 << 20

// DefaultHistory returns a path in the user's state or cache folder, or "" if there is neither.
func DefaultHistory() string {
	folder := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(folder) {
		var err error
		if folder, err = os.UserCacheDir(); err != nil {
			return ""
		}
	}
	return filepath.Join(folder, "graft", "history")
}

// A history is a file of one entry to a line. It is only appended to, so shells
// can share it, and a wrong path destroys nothing. With no path it keeps nothing.
type history struct{ path string }

// load returns the latest entries.
func (h history) load() ([]string, error) {
	file, err := os.Open(h.path)
	if h.path == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	start := max(0, info.Size()-historyBytes)
	content, err := io.ReadAll(io.NewSectionReader(file, start, info.Size()-start))
	entries := strings.Split(string(content), "\n")
	if start > 0 {
		entries = entries[1:] // It may be cut.
	}
	entries = slices.DeleteFunc(entries, func(entry string) bool { return entry == "" || hasControl(entry) })
	return entries[max(0, len(entries)-liner.HistoryLimit):], err
}

func hasControl(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Bidi_Control) })
}

func (h history) add(entry string) error {
	if h.path == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(h.path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(entry + "\n")
	return errors.Join(err, file.Close())
}

// lineBound matches what may hold or need a line break: strings, names, and blanks with comments.
var lineBound = regexp.MustCompile(opaque + `|(?: *(?://[^\n]*)?\n *)+`)

// oneLine returns an entry as a line that means the same, or "" if there is none.
func oneLine(entry string) string {
	line := lineBound.ReplaceAllStringFunc(entry, func(part string) string {
		switch part[0] {
		case '\'', '"':
			return strings.ReplaceAll(part, "\n", `\n`)
		case '`':
			return part
		default:
			return " "
		}
	})
	if strings.Contains(line, "\n") {
		return ""
	}
	return strings.TrimSpace(line)
}
