package function

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// RequiredHalf returns the definition that makes a unique constraint a key constraint.
func RequiredHalf(key graph.Definition) graph.Definition {
	key.Name, key.Kind = key.Name+"_required", graph.Required
	return key
}

// A SchemaRule is an index or a constraint as a query defines it.
type SchemaRule struct {
	storage.DefinitionStatus
	Key bool // it is unique, and has its RequiredHalf
}

// SchemaRules returns the schema in order of name, with the two halves of each key constraint as one.
func SchemaRules(r storage.Reader) (rules []SchemaRule) {
	schema, halves := r.Schema(), map[string]bool{}
	for _, d := range schema {
		half := RequiredHalf(d.Definition)
		key := d.Kind == graph.Unique && slices.ContainsFunc(schema, func(other storage.DefinitionStatus) bool { return other.Equal(half) })
		if halves[half.Name] = key; !halves[d.Name] {
			rules = append(rules, SchemaRule{d, key})
		}
	}
	return rules
}

// State says how far the rule's index is built.
func (r SchemaRule) State() (state string, percent float64) {
	if r.Built {
		return "ONLINE", 100
	}
	return "POPULATING", 0
}

func (r SchemaRule) entityType() string {
	if r.Scope.Edges {
		return "RELATIONSHIP"
	}
	return "NODE"
}

// ConstraintType returns the type that SHOW CONSTRAINTS gives.
func (r SchemaRule) ConstraintType() string {
	switch {
	case r.Key:
		return r.entityType() + "_KEY"
	case r.Kind == graph.Required:
		return r.entityType() + "_PROPERTY_EXISTENCE"
	case r.Scope.Edges:
		return "RELATIONSHIP_UNIQUENESS"
	default:
		return "UNIQUENESS"
	}
}

// Backticked returns a name as a query can write it anywhere.
func Backticked(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Statement returns the command that creates the rule.
func (r SchemaRule) Statement() string {
	variable, pattern := "n.", "(n:"+Backticked(r.Scope.Name)+")"
	if r.Scope.Edges {
		variable, pattern = "r.", "()-[r:"+Backticked(r.Scope.Name)+"]-()"
	}
	properties := make([]string, len(r.Properties))
	for i, name := range r.Properties {
		properties[i] = variable + Backticked(name)
	}
	name, list, demand := Backticked(r.Name), strings.Join(properties, ", "), "UNIQUE"
	switch {
	case r.Kind == graph.Index:
		return fmt.Sprintf("CREATE RANGE INDEX %s FOR %s ON (%s)", name, pattern, list)
	case r.Key:
		demand = r.entityType() + " KEY"
	case r.Kind == graph.Required:
		demand = "NOT NULL"
	}
	return fmt.Sprintf("CREATE CONSTRAINT %s FOR %s REQUIRE (%s) IS %s", name, pattern, list, demand)
}

func schemaCommands() []Procedure {
	options, statement := detail("options", value.TypeMap), detail("createStatement", value.TypeString)
	return []Procedure{
		listing("SHOW INDEXES", "The indexes, with those of unique constraints.", []Parameter{
			needs("id", value.TypeInt), needs("name", value.TypeString), needs("state", value.TypeString),
			needs("populationPercent", value.TypeFloat), needs("type", value.TypeString), needs("entityType", value.TypeString),
			needs("labelsOrTypes", value.TypeList), needs("properties", value.TypeList), needs("indexProvider", value.TypeString),
			needs("owningConstraint", value.TypeString), needs("lastRead", value.KindDateTime.Type()), needs("readCount", value.TypeInt),
			detail("trackedSince", value.KindDateTime.Type()), options, detail("failureMessage", value.TypeString), statement,
		}, indexRows),
		listing("SHOW CONSTRAINTS", "The constraints.", []Parameter{
			needs("id", value.TypeInt), needs("name", value.TypeString), needs("type", value.TypeString),
			needs("entityType", value.TypeString), needs("labelsOrTypes", value.TypeList), needs("properties", value.TypeList),
			needs("ownedIndex", value.TypeString), needs("propertyType", value.TypeString), options, statement,
		}, constraintRows),
	}
}

const indexProvider = "range-1.0"

func indexRows(r storage.Reader) (rows [][]value.Value) {
	for i, rule := range SchemaRules(r) {
		if rule.Kind == graph.Required {
			continue
		}
		state, percent := rule.State()
		rows = append(rows, []value.Value{
			value.Int(int64(i + 1)), value.String(rule.Name), value.String(state), value.Float(percent), value.String("RANGE"),
			value.String(rule.entityType()), value.List(value.String(rule.Scope.Name)), listOf(rule.Properties, value.String),
			value.String(indexProvider), rule.nameIfUnique(), {}, {}, {}, rule.options(), value.String(""), value.String(rule.Statement()),
		})
	}
	return rows
}

func constraintRows(r storage.Reader) (rows [][]value.Value) {
	for i, rule := range SchemaRules(r) {
		if rule.Kind == graph.Index {
			continue
		}
		rows = append(rows, []value.Value{
			value.Int(int64(i + 1)), value.String(rule.Name), value.String(rule.ConstraintType()),
			value.String(rule.entityType()), value.List(value.String(rule.Scope.Name)), listOf(rule.Properties, value.String),
			rule.nameIfUnique(), {}, rule.options(), value.String(rule.Statement()),
		})
	}
	return rows
}

// nameIfUnique links a unique constraint and its index, which are one definition.
func (r SchemaRule) nameIfUnique() value.Value {
	if r.Kind == graph.Unique {
		return value.String(r.Name)
	}
	return value.Value{}
}

func (r SchemaRule) options() value.Value {
	if r.Kind == graph.Required {
		return value.Value{}
	}
	return value.Map(value.Entry{Key: "indexConfig", Value: value.Map()}, value.Entry{Key: "indexProvider", Value: value.String(indexProvider)})
}
