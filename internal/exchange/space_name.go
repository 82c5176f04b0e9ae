package exchange

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/heading"
)

// defaultSheet matches what spreadsheets call a sheet that nobody has named.
var defaultSheet = regexp.MustCompile(`(?i)^(sheet|tabelle|feuille|feuil|hoja|blad|foglio|planilha|folha|ark|arkusz|list|taul|лист) ?\d*$`)

// A spaceName tells id spaces apart.
type spaceName struct {
	name  string
	place string // the folder or file that the name was taken from, if the user did not give it
}

func (r *request) spaceName() spaceName {
	if r.opts.IDSpace != "" {
		return spaceName{name: r.opts.IDSpace}
	}
	name := r.placeName()
	if labels := r.opts.GivenLabels(); len(labels) > 0 {
		name.name = strings.Join(labels, "_")
		if !r.isWholeGraph() {
			name.place = ""
		}
	}
	name.name = strings.ReplaceAll(strings.ToValidUTF8(name.name, "_"), ":", "_")
	return name
}

func (r *request) isWholeGraph() bool {
	c, _ := r.Format.codec()
	return c.shape == wholeGraph
}

// placeName is the name that an input has from its sheet, file or folder.
func (r *request) placeName() spaceName {
	path, err := filepath.Abs(r.file.path)
	if err != nil {
		path = r.file.path
	}
	name, dir := stem(path), filepath.Dir(path)
	switch {
	case r.file.path == standardStream:
		return spaceName{"stdin", standardStream}
	case r.sheet != nil && !defaultSheet.MatchString(r.sheet.Name):
		return spaceName{r.sheet.Name, path}
	case r.sheet != nil:
		return spaceName{name, filepath.Join(path, r.sheet.Name)}
	case r.isWholeGraph():
		return spaceName{name, path}
	case machinePart.MatchString(name):
		for strings.Contains(filepath.Base(dir), "=") { // A partition, such as year=2024.
			dir = filepath.Dir(dir)
		}
		return spaceName{stem(dir), dir}
	default:
		return spaceName{cmp.Or(partSuffix.ReplaceAllString(name, ""), name), dir}
	}
}

// makeNamesDistinct puts its place before each name that several spaces have.
func makeNamesDistinct(spaces []*idSpace) {
	counts, taken := map[string]int{}, takenNames{}
	for _, s := range spaces {
		counts[s.name]++
		taken[s.name] = taken[s.name] || s.place == ""
	}
	for _, s := range spaces {
		if s.place == "" {
			continue
		}
		name := s.name
		if place := stem(s.place); counts[name] > 1 {
			if place == name {
				place = filepath.Base(filepath.Dir(s.place))
			}
			name = strings.ReplaceAll(strings.ToValidUTF8(place, "_"), ":", "_") + "/" + name
		}
		s.name = taken.take(name)
	}
}

// isNamedBy reports whether a heading such as person_id speaks of the space's
// name, or of a label or the file of one of its inputs.
func (s *idSpace) isNamedBy(column string) bool {
	names := []string{s.name}
	for _, r := range s.members {
		names = append(append(names, r.placeName().name), r.opts.GivenLabels()...)
	}
	return slices.ContainsFunc(names, func(name string) bool { return heading.SameKind(column, name) })
}
