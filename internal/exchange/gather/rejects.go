package gather

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A RejectsFile lists rejections as JSON lines. It is made at the first.
type RejectsFile struct {
	// Path is the name to give it. If that is empty it becomes the first free
	// one of rejected.jsonl, rejected-2.jsonl and so on.
	Path string

	file    *os.File
	buffer  *bufio.Writer
	encoder *json.Encoder
}

// Check fails if a file is in the way. An earlier list is not, so that a command can be run again.
func (f *RejectsFile) Check() error {
	if _, err := os.Lstat(f.Path); err == nil && !isList(f.Path) {
		return fmt.Errorf("%s exists; remove it, or give --rejects another name", f.Path)
	}
	return nil
}

// isList reports whether path is a RejectsFile, or is empty as a crash may leave one.
func isList(path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, 8<<10))
	return err == nil && (len(start) == 0 || listStart.Match(start))
}

var listStart = regexp.MustCompile(`^\{"file":"([^"\\]|\\.)*",("line":\d+,)?"reason":"`)

func (f *RejectsFile) create() (err error) {
	if isList(f.Path) {
		_ = os.Remove(f.Path) // If it stays, making the new one fails.
	}
	for n, name := 2, "rejected.jsonl"; ; n, name = n+1, fmt.Sprintf("rejected-%d.jsonl", n) {
		if f.Path != "" {
			name = f.Path
		}
		if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			f.Path, f.buffer = name, bufio.NewWriter(f.file)
			f.encoder = json.NewEncoder(f.buffer)
			f.encoder.SetEscapeHTML(false)
			return nil
		}
		if f.Path != "" || !errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("cannot list the bad rows: %w; name another file with --rejects", err)
		}
	}
}

// Add is an Options.Reject.
func (f *RejectsFile) Add(r Rejection) error {
	if f.file == nil {
		if err := f.create(); err != nil {
			return err
		}
	}
	var row any = r.Row.Raw
	if r.Row.Raw == "" && r.Row.Bad == nil {
		row = contentOf(r.Row)
	}
	return f.encoder.Encode(struct {
		File   string `json:"file"`
		Line   int    `json:"line,omitempty"`
		Reason string `json:"reason"`
		Row    any    `json:"row"`
	}{r.Input.Name, r.Line, r.Reason, row})
}

// contentOf stands in for the text of a record that has none.
func contentOf(row *format.Row) map[string]any {
	properties := map[string]any{}
	for _, field := range row.Fields {
		properties[field.Name] = field.Value
	}
	if row.IsEdge {
		return map[string]any{"from": row.From.ID(), "to": row.To.ID(), "type": row.Type, "properties": properties}
	}
	return map[string]any{"id": row.Node.ID(), "labels": append([]string{}, row.Labels...), "properties": properties}
}

// Close finishes the file, if there is one.
func (f *RejectsFile) Close() error {
	file := f.file
	if f.file = nil; file == nil {
		return nil
	}
	return errors.Join(f.buffer.Flush(), file.Sync(), file.Close())
}
