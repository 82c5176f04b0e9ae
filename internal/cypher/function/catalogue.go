package function

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

func (l *Library) catalogueCommands() []Procedure {
	name, description := needs("name", value.TypeString), needs("description", value.TypeString)
	signature, arguments := detail("signature", value.TypeString), detail("argumentDescription", value.TypeList)
	roles, boosted := detail("rolesExecution", value.TypeList), detail("rolesBoostedExecution", value.TypeList)
	deprecated, successor := detail("isDeprecated", value.TypeBool), detail("deprecatedBy", value.TypeString)
	return []Procedure{
		listing("SHOW FUNCTIONS", "The functions and aggregates.", []Parameter{
			name, needs("category", value.TypeString), description, signature, detail("isBuiltIn", value.TypeBool), arguments,
			detail("returnDescription", value.TypeString), detail("aggregating", value.TypeBool), roles, boosted, deprecated, successor,
		}, l.functionRows),
		listing("SHOW PROCEDURES", "The procedures.", []Parameter{
			name, description, needs("mode", value.TypeString), needs("worksOnSystem", value.TypeBool), signature, arguments,
			detail("returnDescription", value.TypeList), detail("admin", value.TypeBool), roles, boosted, deprecated, successor,
			detail("option", value.TypeMap),
		}, l.procedureRows),
	}
}

func (l *Library) functionRows(storage.Reader) (rows [][]value.Value) {
	for _, f := range l.Functions() {
		parameters := spelled(f.Parameters)
		if f.Variadic {
			parameters += ", ..."
		}
		rows = append(rows, []value.Value{
			value.String(f.Name), value.String(f.Category), value.String(f.Description),
			value.String(f.Name + "(" + parameters + ") :: " + f.Returns.String()), value.Bool(true), listOf(f.Parameters, described),
			value.String(f.Returns.String()), value.Bool(f.Aggregate != nil), {}, {}, value.Bool(false), {},
		})
	}
	return rows
}

func (l *Library) procedureRows(storage.Reader) (rows [][]value.Value) {
	no := value.Bool(false)
	for _, p := range l.Procedures() {
		mode, signature := "READ", p.Name+"("+spelled(p.Parameters)+")"
		if p.Writes {
			mode = "WRITE"
		}
		if len(p.Fields) > 0 {
			signature += " :: (" + spelled(p.Fields) + ")"
		}
		rows = append(rows, []value.Value{
			value.String(p.Name), value.String(p.Description), value.String(mode), no, value.String(signature),
			listOf(p.Parameters, described), listOf(p.Fields, described), no, {}, {}, no, {}, value.Map(value.Entry{Key: "deprecated", Value: no}),
		})
	}
	return rows
}

// spelled writes parameters as a signature has them.
func spelled(parameters []Parameter) string {
	parts := make([]string, len(parameters))
	for i, p := range parameters {
		if parts[i] = p.Name; !p.Default.IsNull() {
			parts[i] += " = " + p.Default.String()
		} else if p.Optional {
			parts[i] += "?"
		}
		parts[i] += " :: " + p.Type.String()
	}
	return strings.Join(parts, ", ")
}

func described(p Parameter) value.Value {
	entries := []value.Entry{
		{Key: "name", Value: value.String(p.Name)}, {Key: "type", Value: value.String(p.Type.String())},
		{Key: "description", Value: value.String("")}, {Key: "isDeprecated", Value: value.Bool(false)},
	}
	if !p.Default.IsNull() {
		entries = append(entries, value.Entry{Key: "default", Value: value.String(p.Default.String())})
	}
	return value.Map(entries...)
}
