package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

const maxMappingBytes = 1 << 20

// A mappingEntry is the files that one item of a mapping file names, and their settings.
type mappingEntry struct {
	line int
	file string
	opts ReadOptions
}

// mappedRequests returns the requests of the mapping file.
func (o *opener) mappedRequests(ctx context.Context) (requests []*request, err error) {
	entries, err := readMapping(o.opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.opts.Mapping, format.WithoutPath(err))
	}
	for _, entry := range entries {
		more, err := o.entryRequests(ctx, entry)
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", o.opts.Mapping, entry.line, err)
		}
		requests = append(requests, more...)
	}
	return requests, nil
}

func (o *opener) entryRequests(ctx context.Context, entry mappingEntry) (requests []*request, err error) {
	paths := []string{besideMapping(o.opts.Mapping, entry.file)}
	isPattern := !exists(paths[0]) && strings.ContainsAny(entry.file, "*?[")
	if isPattern {
		// The mapping's own folder is no pattern, whatever its name.
		literalDir := strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace(o.opts.Mapping)
		paths, err = filepath.Glob(besideMapping(literalDir, entry.file))
		paths = slices.DeleteFunc(paths, func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") })
		if err != nil || len(paths) == 0 {
			return nil, fmt.Errorf("no file matches %s; a pattern starts from the mapping file's folder", entry.file)
		}
	}
	for _, path := range paths {
		more, err := o.expand(ctx, path, entry.opts)
		if err != nil {
			return nil, err
		}
		for _, r := range more {
			r.mapped, r.found = true, r.found || isPattern
		}
		requests = append(requests, more...)
	}
	return requests, nil
}

func besideMapping(mapping, path string) string {
	if filepath.IsAbs(path) || path == standardStream {
		return path
	}
	return filepath.Join(filepath.Dir(mapping), path)
}

// inherit takes from an argument for the same file what the mapping leaves open.
func (r *request) inherit(argument *request) {
	if len(r.opts.Labels) == 0 && r.opts.Type == "" ||
		slices.Equal(r.opts.Labels, argument.opts.Labels) && r.opts.Type == argument.opts.Type {
		r.opts.Name = cmp.Or(r.opts.Name, argument.opts.Name)
	}
	r.header = cmp.Or(r.header, argument.header)
}

func (r *request) sameSettings(other *request) bool {
	a, b := r.opts, other.opts
	a.Stdin, b.Stdin = nil, nil
	return reflect.DeepEqual(a, b)
}

// readMapping returns the entries of opts.Mapping, each with its settings laid over opts.
func readMapping(opts ReadOptions) (entries []mappingEntry, err error) {
	root, err := parseYAML(opts.Mapping)
	if err != nil {
		return nil, err
	}
	var files *yaml.Node
	err = readFields(root, map[string]fieldReader{"files": func(n *yaml.Node) error { files = n; return nil }})
	if err != nil {
		return nil, err
	}
	if files == nil || files.Kind != yaml.SequenceNode || len(files.Content) == 0 {
		return nil, format.Invalidf("it lists no files; start it with\n  files:\n    - file: people.csv")
	}
	for _, item := range files.Content {
		entry := mappingEntry{line: item.Line, opts: opts}
		if err := readFields(item, entry.fields()); err != nil {
			return nil, err
		} else if entry.file == "" {
			return nil, format.Invalidf("line %d: the entry has no file; add 'file: NAME'", item.Line)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func parseYAML(path string) (*yaml.Node, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	decoded, err := text.Decode(file, "")
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(decoded, maxMappingBytes+1))
	if err != nil {
		return nil, err
	} else if len(data) > maxMappingBytes {
		return nil, format.Limitf("a mapping file may have 1 MiB; name files by patterns such as parts/*.csv")
	}
	var document yaml.Node
	if err := yaml.Unmarshal(data, &document); err != nil {
		return nil, format.Invalidf("this is not YAML or JSON: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	} else if len(document.Content) == 0 {
		return &yaml.Node{Kind: yaml.MappingNode}, nil
	}
	return document.Content[0], nil
}

// A fieldReader takes a field's value. Values are read as the text that was
// written, so that YAML does not turn NO, 007 or null into something else.
type fieldReader func(*yaml.Node) error

func resolveAlias(n *yaml.Node) *yaml.Node { return cmp.Or(n.Alias, n) }

func readFields(object *yaml.Node, fields map[string]fieldReader) error {
	names := listed(slices.Sorted(maps.Keys(fields)))
	if object = resolveAlias(object); object.Kind != yaml.MappingNode {
		return format.Invalidf("line %d: expected 'field: value', with the fields %s", object.Line, names)
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(object.Content, 2) {
		name, line := pair[0].Value, pair[0].Line
		if read, known := fields[name]; !known {
			return format.Invalidf("line %d: there is no field %s; use one of %s", line, format.Excerpt(name), names)
		} else if seen[name] {
			return format.Invalidf("line %d: %s is given twice; start each entry with '- file:'", line, name)
		} else if err := read(resolveAlias(pair[1])); err != nil {
			return format.Invalidf("line %d: %s: %v", line, name, err)
		}
		seen[name] = true
	}
	return nil
}

func (e *mappingEntry) fields() map[string]fieldReader {
	o := &e.opts
	labels := listField(&o.Labels, ParseLabels)
	return map[string]fieldReader{
		"file":            textField(&e.file, asWritten),
		"format":          textField(&o.Format, parseReadable),
		"sheet":           textField(&o.Sheet, asWritten),
		"label":           labels,
		"labels":          labels,
		"type":            textField(&o.Type, ParseType),
		"key":             textField(&o.KeyColumn, asWritten),
		"from":            textField(&o.FromColumn, asWritten),
		"to":              textField(&o.ToColumn, asWritten),
		"label_column":    textField(&o.LabelColumn, asWritten),
		"type_column":     textField(&o.TypeColumn, asWritten),
		"columns":         columnsField(&o.Columns),
		"header":          textField(&o.HeaderFile, func(path string) (string, error) { return besideMapping(o.Mapping, path), nil }),
		"null":            listField(&o.Null, func(text string) ([]string, error) { return []string{text}, nil }),
		"delimiter":       textField(&o.Delimiter, ParseDelimiter),
		"array_delimiter": textField(&o.ArrayDelimiter, ParseDelimiter),
		"encoding":        textField(&o.Encoding, ParseEncoding),
		"decimal_comma":   textField(&o.DecimalComma, parseBool),
		"date_order":      textField(&o.DateOrder, ParseDateOrder),
		"types":           typesField(&o.Types),
		"id_space":        textField(&o.IDSpace, ParseSpace),
		"from_space":      textField(&o.FromSpace, ParseSpace),
		"to_space":        textField(&o.ToSpace, ParseSpace),
	}
}

func textField[T any](target *T, parse func(string) (T, error)) fieldReader {
	return func(n *yaml.Node) (err error) {
		if n.Kind != yaml.ScalarNode || n.Value == "" {
			return errors.New(`give one value; put quotes around one such as "|" or "#"`)
		}
		*target, err = parse(n.Value)
		return err
	}
}

// listField takes a list, or one value.
func listField(target *[]string, parse func(string) ([]string, error)) fieldReader {
	return func(n *yaml.Node) error {
		items := []*yaml.Node{n}
		if n.Kind == yaml.SequenceNode {
			items = n.Content
		}
		*target = nil
		for _, item := range items {
			if item = resolveAlias(item); item.Kind != yaml.ScalarNode {
				return errors.New("give a value or a list of them, such as [a, b]")
			}
			values, err := parse(item.Value)
			if err != nil {
				return err
			}
			*target = append(*target, values...)
		}
		return nil
	}
}

func columnsField(target *[]string) fieldReader {
	return func(n *yaml.Node) error {
		if n.Kind == yaml.ScalarNode {
			return textField(target, ParseColumns)(n)
		}
		return listField(target, func(heading string) ([]string, error) { return []string{heading}, nil })(n)
	}
}

func typesField(target *map[string]string) fieldReader {
	return func(n *yaml.Node) error {
		if n.Kind != yaml.MappingNode {
			return errors.New("give headings and their types, such as {zip: string}")
		}
		types := map[string]string{}
		for pair := range slices.Chunk(n.Content, 2) {
			var kind string
			if err := textField(&kind, asWritten)(resolveAlias(pair[1])); err != nil {
				return fmt.Errorf("%s: %w", format.Excerpt(pair[0].Value), err)
			}
			types[pair[0].Value] = kind
		}
		for heading, kind := range *target {
			if !slices.ContainsFunc(slices.Collect(maps.Keys(types)), func(own string) bool { return strings.EqualFold(own, heading) }) {
				types[heading] = kind
			}
		}
		*target = types
		return nil
	}
}
