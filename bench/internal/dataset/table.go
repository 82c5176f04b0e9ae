package dataset

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// A Table holds the nodes of one label, or the edges of one type. A node's row
// starts with its property id, which counts from 0. An edge's starts with the
// ids of its endpoints.
type Table struct {
	Name     string
	From, To string   // the labels of an edge's endpoints
	Columns  []Column // those after the ids
	Rows     int
}

// A Column holds integers, or text that needs no quotes.
type Column struct {
	Name string
	Text bool
	// Unique marks a property by which queries find nodes, as they do by id.
	Unique bool
}

// HasEdges tells a table of edges from one of nodes.
func (t Table) HasEdges() bool { return t.From != "" }

// Unique returns the properties that identify a node of the table, and so deserve an index.
func (t Table) Unique() (properties []string) {
	if t.HasEdges() {
		return nil
	}
	for _, c := range t.Columns {
		if c.Unique {
			properties = append(properties, c.Name)
		}
	}
	return append(properties, "id")
}

func (t Table) header() string {
	header := fmt.Sprintf("id:ID(%s){id-type:long}", t.Name)
	if t.HasEdges() {
		header = fmt.Sprintf(":START_ID(%s),:END_ID(%s)", t.From, t.To)
	}
	for _, c := range t.Columns {
		header += "," + c.Name
		if !c.Text {
			header += ":long"
		}
	}
	return header
}

// Scan calls visit with the cells of each row of a table, which are valid during the call.
func (d *Dataset) Scan(t Table, visit func(cells []string) error) error {
	file, err := os.Open(d.File(t))
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Scan()
	var cells []string
	for lines.Scan() {
		cells = cells[:0]
		for cell := range strings.SplitSeq(lines.Text(), ",") {
			cells = append(cells, cell)
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
	return lines.Err()
}

// A writer makes the files of a dataset, and keeps their errors.
type writer struct {
	dir  string
	made Dataset
	err  error
}

func number(name string) Column { return Column{Name: name} }
func text(name string) Column   { return Column{Name: name, Text: true} }

// nodes calls fill for each id, to write the cells after it.
func (w *writer) nodes(label string, count int, columns []Column, fill func(r *rows, id int)) {
	w.table(Table{Name: label, Columns: columns}, func(r *rows) {
		for id := range count {
			fill(r.start(id), id)
		}
	})
}

func (w *writer) edges(from, edgeType, to string, columns []Column, fill func(*rows)) {
	w.table(Table{Name: edgeType, From: from, To: to, Columns: columns}, fill)
}

func (w *writer) table(t Table, fill func(*rows)) {
	file, err := os.Create(filepath.Join(w.dir, t.Name+".csv"))
	if err != nil {
		w.err = errors.Join(w.err, err)
		return
	}
	r := &rows{out: bufio.NewWriterSize(file, 1<<20)}
	r.write([]byte(t.header()))
	fill(r)
	t.Rows = r.count
	w.made.Tables = append(w.made.Tables, t)
	w.err = errors.Join(w.err, r.out.WriteByte('\n'), r.out.Flush(), file.Sync(), file.Close())
}

func (w *writer) bind(name string, count int, draw func() Parameters) {
	for range count {
		w.made.Bindings[name] = append(w.made.Bindings[name], draw())
	}
}

type rows struct {
	out   *bufio.Writer
	count int
}

func (r *rows) write(b []byte) *rows {
	_, _ = r.out.Write(b) // Flush gives the error.
	return r
}

func (r *rows) start(id int) *rows {
	r.count++
	return r.write(strconv.AppendInt(append(r.out.AvailableBuffer(), '\n'), int64(id), 10))
}

func (r *rows) edge(from, to int) *rows { return r.start(from).number(to) }

func (r *rows) number(n int) *rows {
	return r.write(strconv.AppendInt(append(r.out.AvailableBuffer(), ','), int64(n), 10))
}

func (r *rows) text(s string) *rows {
	return r.write(append(append(r.out.AvailableBuffer(), ','), s...))
}
