package archive

import (
	"encoding/binary"
	"encoding/json"
	"io"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
)

// An appender collects small records into large writes.
type appender struct {
	file   io.Writer
	buffer []byte
	err    error
}

// put takes a.buffer with a record appended, and reports whether to go on.
func (a *appender) put(buffer []byte) bool {
	if a.buffer = buffer; len(buffer) >= 32<<10 {
		a.flush()
	}
	return a.err == nil
}

func (a *appender) flush() {
	if a.err == nil {
		_, a.err = a.file.Write(a.buffer)
	}
	a.buffer = a.buffer[:0]
}

func (w *writer) extra(name string, fill func(*appender)) {
	w.out.Extra(name, func(file io.Writer) error {
		a := &appender{file: file}
		fill(a)
		a.flush()
		return a.err
	})
}

func (w *writer) writeExtras() {
	g := w.g
	w.out.Extra(headerFile, func(file io.Writer) error {
		return json.NewEncoder(file).Encode(header{
			Features: featuresOf(g),
			History:  g.Position.History, Index: g.Position.Index, Revision: g.Position.Revision, Time: g.Position.Time,
			EdgeSlots: g.EdgeSlots.Count(),
			Labels:    g.Labels.List(), Types: g.Types.List(), PropertyNames: g.PropertyNames.List(),
			Schema: schemaOf(g),
		})
	})
	w.extra(nodesFile, w.appendNodeStates)
	w.extra(edgesFile, func(a *appender) {
		for _, tags := range w.runsInCSROrder {
			for _, tag := range tags {
				if !a.put(binary.LittleEndian.AppendUint64(a.buffer, tag)) {
					return
				}
			}
		}
	})
	w.extra(vacanciesFile, func(a *appender) {
		for slot := range g.EdgeSlots.Count() {
			if state := g.EdgeAt(slot).State; !state.Live() && !a.put(binary.AppendUvarint(a.buffer, uint64(state))) {
				return
			}
		}
	})
	w.extra(valuesFile, w.appendValueNotes)
	w.extra(metaFile, func(a *appender) {
		g.Meta.WithPrefix("")(func(key, value string) bool {
			return a.put(codec.AppendString(codec.AppendString(a.buffer, key), value))
		})
	})
}

func (w *writer) appendNodeStates(a *appender) {
	for slot := range w.g.NodeSlots.Count() {
		state := w.g.NodeState(slot)
		if state.Live() && w.g.Key(slot) == "" {
			state |= keyless
		}
		if !a.put(binary.LittleEndian.AppendUint32(a.buffer, uint32(state))) {
			return
		}
	}
}

// appendValueNotes says, for each record of properties.bin, which slot it
// belongs to and, if the record holds only a stand-in, what the value is.
func (w *writer) appendValueNotes(a *appender) {
	var previous int64
	for _, table := range [...]base.Table{base.NodeProperties, base.EdgeProperties} {
		w.eachCell(table, nil, func(_, slot uint32, value graph.Value) bool {
			step := (int64(slot) - previous) << 1
			previous = int64(slot)
			if isStandard(value) {
				return a.put(binary.AppendVarint(a.buffer, step))
			}
			return a.put(graph.AppendValue(binary.AppendVarint(a.buffer, step|1), value))
		})
	}
}
