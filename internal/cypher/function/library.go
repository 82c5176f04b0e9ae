package function

import (
	"maps"
	"slices"
	"strings"
)

// A Library finds functions and procedures by name, in any case. It never changes.
type Library struct {
	functions  map[string]*Function
	procedures map[string]*Procedure
}

// NewLibrary returns the built-in functions and procedures, and these too. Each function has its Category.
func NewLibrary(functions []Function, procedures ...Procedure) *Library {
	l := &Library{map[string]*Function{}, map[string]*Procedure{}}
	for category, functions := range builtInFunctions() {
		for _, f := range functions {
			f.Category = category
			l.functions[strings.ToLower(f.Name)] = &f
		}
	}
	for _, f := range functions {
		l.functions[strings.ToLower(f.Name)] = &f
	}
	for _, p := range append(l.builtInProcedures(), procedures...) {
		l.procedures[strings.ToLower(p.Name)] = &p
	}
	return l
}

// Function returns nil if there is none of that name.
func (l *Library) Function(name string) *Function { return l.functions[strings.ToLower(name)] }

// Procedure returns nil if there is none of that name.
func (l *Library) Procedure(name string) *Procedure { return l.procedures[strings.ToLower(name)] }

// Functions returns the functions and aggregates in order of name, ignoring case.
func (l *Library) Functions() []*Function { return inOrderOfKey(l.functions) }

// Procedures returns what CALL can name, in order of name, ignoring case. That leaves
// out commands such as SHOW INDEXES, which have a space in their name.
func (l *Library) Procedures() []*Procedure {
	return slices.DeleteFunc(inOrderOfKey(l.procedures), func(p *Procedure) bool { return strings.Contains(p.Name, " ") })
}

func inOrderOfKey[T any](byName map[string]T) []T {
	sorted := make([]T, 0, len(byName))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		sorted = append(sorted, byName[name])
	}
	return sorted
}

// builtInFunctions returns them by category.
func builtInFunctions() map[string][]Function {
	return map[string][]Function{
		"Aggregating":   aggregateFunctions(),
		"Conversion":    conversionFunctions(),
		"Graph":         elementFunctions(),
		"List":          listFunctions(),
		"Numeric":       numericFunctions(),
		"Logarithmic":   logarithmicFunctions(),
		"Trigonometric": trigonometricFunctions(),
		"Scalar":        scalarFunctions(),
		"Spatial":       spatialFunctions(),
		"String":        stringFunctions(),
		"Temporal":      temporalFunctions(),
	}
}

func (l *Library) builtInProcedures() []Procedure {
	return slices.Concat(nameProcedures(), schemaCommands(), l.catalogueCommands())
}
