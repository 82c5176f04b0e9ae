package promises

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

// The generated package is left to `buf breaking`.
func TestGoAPI(t *testing.T) {
	t.Parallel()
	var public []string
	for _, p := range list(t, "./...") {
		if p.Name != "main" && len(p.GoFiles) > 0 && !slices.Contains(strings.Split(p.folder(), "/"), "internal") && within(p.folder(), "api") == 0 {
			public = append(public, p.ImportPath)
		}
	}
	compiled := map[string]string{}
	for _, p := range list(t, append([]string{"-export", "-deps"}, public...)...) {
		compiled[p.ImportPath] = p.Export
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var lines []string
	for _, path := range public {
		p, err := packages.Import(path)
		check(t, err)
		s := surface{p: p}
		for _, name := range p.Scope().Names() {
			s.addObject(p.Scope().Lookup(name))
		}
		lines = append(lines, s.lines...)
	}
	for _, line := range lines {
		if strings.Contains(line, "internal/") {
			t.Errorf("an internal type shows in %s", line)
		}
	}
	testkit.KeepsPromises(t, "go.txt", lines)
}

// A surface has a line for each thing that a program can rely on, so that an addition changes no line.
type surface struct {
	p     *types.Package
	lines []string
}

func (s *surface) add(format string, args ...any) {
	s.lines = append(s.lines, strings.TrimPrefix(s.p.Path(), module)+": "+fmt.Sprintf(format, args...))
}

// text leaves out the names of a function's parameters.
func (s *surface) text(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range tuple.Variables() {
				vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, func(p *types.Package) string {
		if p == s.p {
			return ""
		}
		return strings.TrimPrefix(p.Path(), module)
	})
}

func (s *surface) addObject(object types.Object) {
	if !object.Exported() {
		return
	}
	switch o := object.(type) {
	case *types.Const:
		if strings.HasPrefix(o.Name(), "Max") || o.Name() == "Version" { // which may be raised
			s.add("const %s %s", o.Name(), s.text(o.Type()))
			return
		}
		s.add("const %s %s = %s", o.Name(), s.text(o.Type()), o.Val().ExactString())
	case *types.Var:
		s.add("var %s %s", o.Name(), s.text(o.Type()))
	case *types.Func:
		s.add("%s %s", o.Name(), s.text(o.Type()))
		for parameter := range o.Signature().TypeParams().TypeParams() {
			s.add("%s takes %s %s", o.Name(), parameter, s.text(parameter.Constraint()))
		}
	case *types.TypeName:
		s.addType(o.Name(), o.Type())
	}
}

func (s *surface) addType(name string, t types.Type) {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		if s.add("type %s struct", name); types.Comparable(t) && under.NumFields() > 0 && under.Field(0).Exported() {
			s.add("type %s is comparable", name)
		}
		for field := range under.Fields() {
			if field.Exported() {
				s.add("%s.%s %s", name, field.Name(), s.text(field.Type()))
			}
		}
	case *types.Interface:
		for embedded := range under.EmbeddedTypes() {
			if union, ok := embedded.(*types.Union); ok {
				for term := range union.Terms() {
					s.add("type %s admits %s", name, term)
				}
			}
		}
		// One more method would break those who implement it, unless only this package can.
		if slices.ContainsFunc(slices.Collect(under.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
			s.add("type %s sealed interface", name)
		} else {
			s.add("type %s interface of %d methods", name, under.NumMethods())
		}
	default:
		s.add("type %s %s", name, s.text(under))
	}
	ofValue := types.NewMethodSet(t)
	for method := range ofValue.Methods() {
		s.addMethod(name, method)
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if ofValue.Lookup(method.Obj().Pkg(), method.Obj().Name()) == nil {
			s.addMethod("(*"+name+")", method)
		}
	}
}

func (s *surface) addMethod(receiver string, method *types.Selection) {
	if method.Obj().Exported() {
		s.add("%s.%s %s", receiver, method.Obj().Name(), s.text(method.Type()))
	}
}
