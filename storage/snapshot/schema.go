package snapshot

import (
	"cmp"
	"slices"
)

// constraints.bin and indexdefs.bin:
//
//	magic, u32 version, u32 count, then per record: u8 kind, three str
const (
	constraintsMagic = "SCNS"
	indexDefsMagic   = "SIDX"

	maxDefinitions    = 1 << 20
	maxDefinitionText = 1 << 16
	maxDefinitionKind = 1
	minDefinitionSize = 1 + 3*4
)

// ConstraintKind says what a Constraint demands.
type ConstraintKind uint8

// The kinds of constraint, numbered as in the file.
const (
	Unique ConstraintKind = iota
	NotNull
)

// Constraint restricts a property of the nodes that have a label.
type Constraint struct {
	Kind                  ConstraintKind
	Label, Property, Name string
}

// IndexDef defines an index on a property of the nodes that have a label.
type IndexDef struct {
	Kind                  IndexKind // HashIndex or BTreeIndex
	Name, Label, Property string
}

// A definition is a record of either file, with its strings in file order.
type definition struct {
	kind  uint8
	texts [3]string
}

// Constraints writes constraints.bin in sorted order, unless there are none.
func (w *Writer) Constraints(constraints []Constraint) {
	var all []definition
	for _, c := range constraints {
		all = append(all, definition{uint8(c.Kind), [3]string{c.Label, c.Property, c.Name}})
	}
	w.definitions(ConstraintsFile, constraintsMagic, all)
}

// IndexDefs writes indexdefs.bin in sorted order, unless there are none.
func (w *Writer) IndexDefs(defs []IndexDef) {
	var all []definition
	for _, d := range defs {
		all = append(all, definition{uint8(d.Kind), [3]string{d.Name, d.Label, d.Property}})
	}
	w.definitions(IndexDefsFile, indexDefsMagic, all)
}

func (w *Writer) definitions(file, magic string, all []definition) {
	if len(all) == 0 {
		return
	}
	slices.SortFunc(all, func(a, b definition) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), slices.Compare(a.texts[:], b.texts[:]))
	})
	w.file(file, func(e *encoder) {
		e.preamble(magic)
		if len(all) > maxDefinitions {
			e.refuse("a count of %d is over the limit of %d", len(all), maxDefinitions)
		}
		e.uint32(uint32(len(all)))
		putEach(e, "definitions", recordsOf(all), func(d definition) {
			if d.kind > maxDefinitionKind {
				e.refuse("kind %d cannot be defined here", d.kind)
			}
			e.uint8(d.kind)
			for _, text := range d.texts {
				e.str(text, maxDefinitionText)
			}
		})
	})
}

func recordsOf[T any](all []T) Records[T] { return Records[T]{uint64(len(all)), slices.Values(all)} }

// Constraints returns a copy of the constraints, in file order.
func (r *Reader) Constraints() ([]Constraint, error) {
	return readDefinitions(r, ConstraintsFile, constraintsMagic, ErrConstraintsCorrupted, func(d definition) Constraint {
		return Constraint{Kind: ConstraintKind(d.kind), Label: d.texts[0], Property: d.texts[1], Name: d.texts[2]}
	})
}

// IndexDefs returns a copy of the index definitions, in file order.
func (r *Reader) IndexDefs() ([]IndexDef, error) {
	return readDefinitions(r, IndexDefsFile, indexDefsMagic, ErrIndexDefsCorrupted, func(d definition) IndexDef {
		return IndexDef{Kind: IndexKind(d.kind), Name: d.texts[0], Label: d.texts[1], Property: d.texts[2]}
	})
}

func readDefinitions[T any](r *Reader, file, magic string, class error, convert func(definition) T) (all []T, err error) {
	if !r.Has(file) {
		return nil, nil
	}
	err = r.decode(file, class, func(d *decoder) {
		d.preamble(magic)
		count := d.shortCount(minDefinitionSize)
		if count > maxDefinitions {
			d.failAt(d.at-4, "a count of %d is over the limit of %d", count, maxDefinitions)
			return
		}
		all = make([]T, count)
		for i := 0; i < len(all) && d.err == nil; i++ {
			record := definition{kind: d.uint8()}
			if record.kind > maxDefinitionKind {
				d.failAt(d.at-1, "kind %d is unknown", record.kind)
			}
			for j := range record.texts {
				record.texts[j] = string(d.str(maxDefinitionText))
			}
			all[i] = convert(record)
		}
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}
