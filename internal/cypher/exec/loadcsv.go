package exec

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

// openImport opens a regular file that lies in the import folder, also after following links.
func (x *run) openImport(location string) (*os.File, error) {
	address, err := url.Parse(location)
	switch {
	case err != nil || address.Scheme != "file" || address.Host != "":
		return nil, errors.New("only files can be read, by a URL such as file:///people.csv")
	case x.ImportDir == "":
		return nil, errors.New("no folder is open to queries; start the members with --import-dir, or use 'graft import'")
	}
	root, err := os.OpenRoot(x.ImportDir)
	if err != nil {
		return nil, errors.New("the member cannot open its --import-dir")
	}
	defer root.Close()
	name := filepath.FromSlash(strings.TrimLeft(address.Path+address.Opaque, "/"))
	info, err := root.Stat(name)
	if err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	} else if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%w; it must be in the --import-dir of the member that runs the query", pathErr.Err)
	}
	return root.Open(name)
}

// A rowLimiter fails once a row is too long, so that an unclosed quote does not take in the file.
// It counts the memory of the largest row before that is parsed.
type rowLimiter struct {
	*text.Reader
	delimiter   []byte
	held        *share
	read, cells int // of the present row
}

func (r *rowLimiter) Read(p []byte) (int, error) {
	const copies, cellBytes = 3, 96
	if r.read >= format.MaxRecordBytes {
		return 0, fmt.Errorf("a row may have %d bytes; look for a quote that is not closed", format.MaxRecordBytes)
	}
	n, err := r.Reader.Read(p)
	r.read, r.cells = r.read+n, r.cells+bytes.Count(p[:n], r.delimiter)
	r.held.set(max(r.held.bytes, int64(copies*r.read+cellBytes*r.cells)))
	return n, err
}

// eachCSVRow gives an empty cell as null.
func eachCSVRow(file io.Reader, delimiter string, held *share, visit func([]value.Value) bool) error {
	decoded, err := text.Decode(file, "")
	if err != nil {
		return err
	}
	limiter := &rowLimiter{Reader: decoded, delimiter: []byte(cmp.Or(delimiter, ",")), held: held}
	rows := csv.NewReader(limiter)
	rows.FieldsPerRecord, rows.ReuseRecord = -1, true
	rows.Comma, _ = utf8.DecodeRune(limiter.delimiter)
	for {
		limiter.read, limiter.cells = 0, 0
		record, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		cells := make([]value.Value, len(record))
		for i, cell := range record {
			if decoded.Check(cell) != nil {
				line, _ := rows.FieldPos(i)
				return fmt.Errorf("line %d is not %s text; save the file as UTF-8", line, decoded.Encoding())
			} else if cell != "" {
				cells[i] = value.String(cell)
			}
		}
		if !visit(cells) {
			return nil
		}
	}
}

func (x *run) loadCSV(o *plan.LoadCSV, emit flow) flow {
	location, held := x.root(o.URL), x.newShare()
	return func() (more bool) {
		where := location()
		if where.Kind() != value.KindString {
			wrongType(o.URL, "the URL of LOAD CSV", value.TypeString, where)
		}
		file, err := x.openImport(where.Text())
		if more = true; err == nil {
			defer file.Close()
			var header []value.Value
			err = eachCSVRow(file, o.Delimiter, held, func(cells []value.Value) bool {
				x.tick()
				if !o.Headers {
					x.row[o.Variable.Slot] = value.List(cells...)
				} else if header == nil {
					header = cells
					return true
				} else {
					x.row[o.Variable.Slot] = underHeader(header, cells)
				}
				more = emit()
				return more
			})
		}
		if err != nil {
			fail(o.URL, fault.Argument, "ExternalResourceFailed", "cannot load %v: %v", where, err)
		}
		return more
	}
}

func underHeader(header, cells []value.Value) value.Value {
	cells = slices.Grow(cells, len(header))[:len(header)]
	entries := make([]value.Entry, 0, len(header))
	for i, name := range header {
		if !name.IsNull() {
			entries = append(entries, value.Entry{Key: name.Text(), Value: cells[i]})
		}
	}
	return value.Map(entries...)
}
