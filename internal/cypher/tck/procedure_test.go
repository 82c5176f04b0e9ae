package tck

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cucumber/godog"

	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// addProcedure defines one that yields the rest of each row of a table that starts with its arguments.
func (w *world) addProcedure(name, parameters, fields string, table *godog.Table) (err error) {
	p := function.Procedure{Name: name}
	if p.Parameters, err = parseSignature(parameters); err != nil {
		return err
	}
	if p.Fields, err = parseSignature(fields); err != nil {
		return err
	}
	var names []string
	for _, column := range slices.Concat(p.Parameters, p.Fields) {
		names = append(names, column.Name)
	}
	if header := cells(table)[0]; !slices.Equal(header, names) {
		return mismatch(names, header)
	}
	rows, err := parseRows(cells(table)[1:])
	p.Call = func(_ context.Context, call function.Invocation, yield func(...value.Value) bool) error {
		arguments := notation{}.of(fromValues(call.Arguments, nil))
		for _, row := range rows {
			inputs, outputs := row[:len(p.Parameters)], row[len(p.Parameters):]
			if (notation{}).of(inputs) == arguments && !yield(value.FromStored(toStored(outputs)).Items()...) {
				break
			}
		}
		return nil
	}
	w.procedures = append(w.procedures, p)
	return err
}

// parseSignature reads "a :: STRING?, b :: INTEGER?".
func parseSignature(text string) (list []function.Parameter, err error) {
	types := map[string]value.Type{
		"BOOLEAN?": value.TypeBool, "INTEGER?": value.TypeInt, "FLOAT?": value.TypeFloat, "NUMBER?": value.TypeNumber, "STRING?": value.TypeString,
	}
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
		name, typeName, _ := strings.Cut(strings.TrimSpace(part), " :: ")
		if types[typeName] == 0 {
			return nil, fmt.Errorf("unknown type in %q", part)
		}
		list = append(list, function.Parameter{Name: name, Type: types[typeName]})
	}
	return list, nil
}
