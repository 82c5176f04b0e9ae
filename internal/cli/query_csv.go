package cli

import (
	"bufio"
	"encoding/json"
	"strings"

	"github.com/graftdb/graft/client"
)

// A csvResult follows RFC 4180. It does not use encoding/csv, which cannot tell
// null from the empty string, and changes line ends inside a field.
type csvResult struct {
	out         *bufio.Writer
	spreadsheet bool
}

// newCSVResult parts a result from the one before it by an empty line.
func newCSVResult(out *bufio.Writer, columns []string, spreadsheet, first bool) csvResult {
	c := csvResult{out, spreadsheet}
	if len(columns) == 0 {
		return c
	}
	// The buffer keeps any error.
	if !first {
		_, _ = out.WriteString("\r\n")
	} else if spreadsheet {
		_, _ = out.WriteString("\ufeff")
	}
	_ = c.record(mapped(columns, c.text))
	return c
}

func (c csvResult) row(values []any) (err error) {
	fields := make([]string, len(values))
	for i, value := range values {
		if fields[i], err = c.field(value); err != nil {
			return err
		}
	}
	return c.record(fields)
}

func (csvResult) end(client.Summary, bool) error { return nil }

func (c csvResult) record(fields []string) error {
	line := strings.Join(fields, ",")
	if line == "" {
		line = `""` // Readers pass over an empty line.
	}
	_, err := c.out.WriteString(line + "\r\n")
	return err
}

// field gives a value as JSON does, but with no quotes of JSON's around a string.
func (c csvResult) field(value any) (string, error) {
	switch value := value.(type) {
	case nil:
		return "", nil
	case string:
		return c.text(value), nil
	}
	encoded, err := json.Marshal(toValueJSON(value))
	if err != nil || encoded[0] != '"' {
		return quoteField(string(encoded)), err
	}
	var text string
	err = json.Unmarshal(encoded, &text)
	return c.text(text), err
}

func (c csvResult) text(text string) string {
	if c.spreadsheet && strings.IndexAny(text, "=+-@\t\r") == 0 {
		text = "'" + text
	}
	return quoteField(text)
}

// quoteField also quotes at the semicolons and tabs by which some spreadsheets split.
func quoteField(text string) string {
	if text == "" || strings.ContainsAny(text, "\",\r\n;\t") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
