package parquet

import (
	"encoding/json"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// imply adds a column that the table has though the file stores no values for it.
func (s *source) imply(name, whence string, value func(row int64) graph.Value) {
	if name != "" && !slices.ContainsFunc(s.fields, func(f *field) bool { return f.name == name }) {
		s.fields = append(s.fields, &field{name: name, shape: impliedShape, implied: value})
		s.openNotes.Add(fmt.Sprintf("columns %s taken from %s", format.Excerpt(name), whence), 1)
	}
}

// implyPandasRange is for a named index of evenly spaced integers, which pandas only describes.
func (s *source) implyPandasRange() (name string) {
	var pandas struct {
		Index []struct {
			Name              string
			Start, Stop, Step int64
		} `json:"index_columns"`
	}
	if encoded, _ := s.parquet.Lookup("pandas"); json.Unmarshal([]byte(encoded), &pandas) != nil || len(pandas.Index) != 1 {
		return ""
	}
	// Other programs keep the description when they drop rows.
	r, rows := pandas.Index[0], s.parquet.NumRows()
	if r.Step == 0 || rows == 0 || (r.Stop-r.Start+r.Step-max(-1, min(r.Step, 1)))/r.Step != rows {
		return ""
	}
	s.imply(r.Name, "pandas' description of its index", func(row int64) graph.Value { return graph.Int(r.Start + row*r.Step) })
	return r.Name
}

// implyPartitions is for Hive's folders, as in year=2025/part-0.parquet.
func (s *source) implyPartitions() {
	for dir := filepath.Dir(s.path); ; dir = filepath.Dir(dir) {
		name, text, found := strings.Cut(filepath.Base(dir), "=")
		if !found {
			return
		}
		if unescaped, err := url.PathUnescape(text); err == nil {
			text = unescaped
		}
		value := graph.String(text)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
			value = graph.Int(n)
		} else if text == "__HIVE_DEFAULT_PARTITION__" {
			value = graph.Value{}
		} else if value.Check() != nil {
			value = graph.Bytes([]byte(text))
		}
		s.imply(name, "the name of a folder", func(int64) graph.Value { return value })
	}
}
