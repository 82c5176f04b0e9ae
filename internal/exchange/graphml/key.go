package graphml

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Names that the reader and the writer share.
const (
	graftSpace   = "urn:graft:graphml"
	graftVersion = "1"
	labelKey     = "labelV"
	typeKey      = "labelE"
	labelJoiner  = "::"
)

const (
	maxKeys     = 1 << 20
	maxKeyBytes = 64 << 20 // of the XML of all keys
)

// A role is what the data of a key are for.
type role uint8

const (
	asProperty role = iota
	asLabels
	asAPOCLabels // labels if they start with a colon
	asType
	asGraphics
	asNothing
)

type key struct {
	id, domain, name string
	role             role
	kind             graph.Kind // of the value, or of each item
	isList           bool       // APOC's, as a JSON array
	isExact          bool       // the text is package exact's
	fallback         string     // the default, if any
}

func kindNamed(name string) (graph.Kind, bool) {
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "boolean", "bool":
		return graph.KindBool, true
	case "int", "integer", "long", "short", "byte":
		return graph.KindInt, true
	case "float", "double":
		return graph.KindFloat, true
	case "string", "":
		return graph.KindString, true
	default:
		return graph.KindString, false
	}
}

// graftAttribute decodes the JSON of an attribute in Graft's namespace, if it is there.
func graftAttribute(e xml.StartElement, name string, into any) (found bool, err error) {
	content, found := attributeIn(e, graftSpace, name)
	if found && json.Unmarshal([]byte(content), into) != nil {
		return true, format.Invalidf("graft:%s is %s, which is not what Graft writes there; remove it, or export the file again", name, format.Excerpt(content))
	}
	return found, nil
}

func (p *parser) readKey(e xml.StartElement) error {
	at := p.at
	k := &key{id: attribute(e, "id"), domain: cmp.Or(strings.ToLower(strings.TrimSpace(attribute(e, "for"))), "all")}
	err := p.children(false, func(child xml.StartElement) error {
		if child.Name.Local != "default" {
			return p.skip(false)
		}
		plain := true
		fallback, err := p.text(func(xml.StartElement) error { plain = false; return p.skip(false) })
		if plain {
			k.fallback = fallback
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(p.describeKey(k, e), p.declare(k, len(p.kept()))); err != nil {
		return at.wrap(fmt.Errorf("the key %s: %w", format.Excerpt(k.id), err))
	}
	return nil
}

func (p *parser) describeKey(k *key, e xml.StartElement) error {
	k.name = cmp.Or(attribute(e, "attr.name"), k.id)
	typeName := attribute(e, "attr.type")
	if items := attribute(e, "attr.list"); items != "" {
		k.isList, typeName = true, items
	}
	var known bool
	if k.kind, known = kindNamed(typeName); !known {
		p.fileNotes.Add("keys of a type that GraphML does not have, read as text", 1)
	}
	p.assignRole(k)
	if graphics := attribute(e, "yfiles.type"); graphics != "" {
		k.role, k.fallback = asGraphics, ""
	}
	if _, err := graftAttribute(e, "name", &k.name); err != nil {
		return err
	}
	if name, found := attributeIn(e, graftSpace, "kind"); found {
		if k.kind, k.isExact = exact.KindNamed(name); !k.isExact {
			return format.Invalidf("graft:kind is %s, which this version of Graft does not know", format.Excerpt(name))
		}
	}
	p.applyGivenType(k)
	return nil
}

func (p *parser) assignRole(k *key) {
	is := func(given string) bool { return given != "" && strings.EqualFold(given, k.name) }
	forNodes, forEdges := k.domain != "edge", k.domain != "node"
	switch {
	case forNodes && (k.name == labelKey || is(p.opts.LabelColumn)):
		k.role = asLabels
	case forEdges && (k.name == typeKey || is(p.opts.TypeColumn)):
		k.role = asType
	case p.isGrafts:
	case forNodes && k.name == "labels":
		k.role = asAPOCLabels
	case k.domain == "edge" && k.id == "label" && k.name == "label" && p.opts.TypeColumn == "":
		k.role = asType
	}
}

// applyGivenType applies --column-type.
func (p *parser) applyGivenType(k *key) {
	for name, typeName := range p.opts.Types {
		if !strings.EqualFold(name, k.name) {
			continue
		}
		if strings.EqualFold(typeName, "ignore") {
			k.role = asNothing
		} else if kind, known := kindNamed(typeName); known {
			k.kind, k.isList, k.isExact = kind, k.isList && kind != graph.KindString, false
		} else {
			p.fileNotes.Add("types from --column-type not applied, since GraphML takes only boolean, int, float, string and ignore", 1)
		}
	}
}

type keyID struct{ domain, id string }

func (p *parser) declare(k *key, size int) error {
	if p.keyBytes += size; len(p.declared) == maxKeys || p.keyBytes > maxKeyBytes {
		return format.Limitf("a file may declare %d keys, in %d MiB", maxKeys, maxKeyBytes>>20)
	}
	if earlier := p.keys[keyID{k.domain, k.id}]; earlier != nil {
		if earlier.name != k.name || earlier.kind != k.kind {
			return format.Invalidf("it is declared twice, in different ways; give one another id")
		}
		return nil
	}
	p.keys[keyID{k.domain, k.id}], p.declared = k, append(p.declared, k)
	for _, domain := range [...]string{"node", "edge"} {
		if k.fallback != "" && (k.domain == domain || k.domain == "all") {
			p.withDefaults[domain] = append(p.withDefaults[domain], k)
		}
	}
	return nil
}

// keyFor finds a key by its id, which some writers use once for nodes and again for edges.
func (p *parser) keyFor(domain, id string) *key {
	for _, domain := range [...]string{domain, "all", "node", "edge", "graph"} {
		if k := p.keys[keyID{domain, id}]; k != nil {
			return k
		}
	}
	k := &key{id: id, domain: domain, name: id, kind: graph.KindString}
	p.assignRole(k)
	p.applyGivenType(k)
	p.notes.Add("values of undeclared keys, read as text", 1)
	return k
}

// parse returns null for text that stands for no value.
func (k *key) parse(content string, notes *format.Tally) (graph.Value, error) {
	switch {
	case k.isExact:
		return exact.Parse(k.kind, content)
	case k.isList:
		return k.parseList(content, notes)
	default:
		return parseScalar(k.kind, content, notes)
	}
}

func parseScalar(kind graph.Kind, content string, notes *format.Tally) (graph.Value, error) {
	if kind == graph.KindString {
		return graph.String(content), nil
	}
	if content = strings.TrimSpace(content); content == "" {
		notes.Add("empty values read as no property", 1)
		return graph.Value{}, nil
	}
	var value graph.Value
	var err error
	switch kind {
	case graph.KindBool:
		var b bool
		b, err = strconv.ParseBool(strings.ToLower(content))
		value = graph.Bool(b)
	case graph.KindInt:
		var n int64
		n, err = strconv.ParseInt(strings.TrimSuffix(content, ".0"), 10, 64)
		value = graph.Int(n)
	default:
		var f float64
		f, err = strconv.ParseFloat(content, 64)
		value = graph.Float(f)
	}
	if errors.Is(err, strconv.ErrRange) {
		notes.Add("numbers too large for 64 bits, kept as text", 1)
		return graph.String(content), nil
	} else if err != nil {
		return value, format.Invalidf("it is no %s; correct it, or the key's attr.type", kind)
	}
	return value, nil
}

func (k *key) parseList(content string, notes *format.Tally) (graph.Value, error) {
	if strings.TrimSpace(content) == "" {
		return parseScalar(graph.KindInt, content, notes)
	}
	var texts []json.RawMessage
	if json.Unmarshal([]byte(content), &texts) != nil {
		return graph.Value{}, format.Invalidf("it is no JSON array; correct it, or remove the key's attr.list")
	}
	items := make([]graph.Value, len(texts))
	for i, raw := range texts {
		item := string(raw)
		if item == "null" {
			continue
		}
		var err error
		if raw[0] == '"' {
			err = json.Unmarshal(raw, &item)
		}
		if err == nil {
			items[i], err = parseScalar(k.kind, item, notes)
		}
		if err != nil {
			return graph.Value{}, fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	return graph.List(items...), nil
}

func (k *key) describe() string {
	use := map[role]string{
		asLabels: "the labels", asAPOCLabels: "the labels, where it starts with a colon", asType: "the type",
		asGraphics: "yEd's graphics", asNothing: "left out",
	}[k.role]
	if k.role == asProperty && k.isList {
		use = fmt.Sprintf("the property %s, list of %s", format.Excerpt(k.name), k.kind)
	} else if k.role == asProperty {
		use = fmt.Sprintf("the property %s, %s", format.Excerpt(k.name), k.kind)
	}
	return fmt.Sprintf("%s key %s: %s", k.domain, format.Excerpt(k.id), use)
}
