package bolt

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
)

// summaryOf returns what follows a result's last row.
func (s *session) summaryOf(statement *query.Statement, result query.Result, terms terms) fields {
	summary := fields{"type": graph.String(typeOf(statement)), "db": graph.String(terms.database)}
	if statement.Kind != query.Reading {
		summary["stats"] = graph.Map(statsOf(result))
	}
	if result.Profiled && result.Plan != nil {
		summary["profile"] = planOf(result.Plan, true)
	} else if result.Plan != nil {
		summary["plan"] = planOf(result.Plan, false)
	}
	notices := terms.notices.choose(result.Warnings)
	if s.version >= withStatuses {
		summary["statuses"] = statusesOf(statement, notices)
	} else if len(notices) > 0 {
		summary["notifications"] = notificationsOf(notices)
	}
	return summary
}

func typeOf(statement *query.Statement) string {
	switch {
	case statement.Kind == query.Reading:
		return "r"
	case statement.Kind == query.Schema:
		return "s"
	case len(statement.Columns()) == 0:
		return "w"
	default:
		return "rw"
	}
}

func statsOf(r query.Result) fields {
	stats := fields{}
	for name, count := range map[string]int64{
		"nodes-created": r.NodesCreated, "nodes-deleted": r.NodesDeleted,
		"relationships-created": r.EdgesCreated, "relationships-deleted": r.EdgesDeleted,
		"labels-added": r.LabelsAdded, "labels-removed": r.LabelsRemoved, "properties-set": r.PropertiesSet,
		"indexes-added": r.IndexesAdded, "indexes-removed": r.IndexesRemoved,
		"constraints-added": r.ConstraintsAdded, "constraints-removed": r.ConstraintsRemoved,
	} {
		if count != 0 {
			stats[name], stats["contains-updates"] = graph.Int(count), graph.Bool(true)
		}
	}
	return stats
}

func planOf(o *cypher.PlanStep, profiled bool) graph.Value {
	children := make([]graph.Value, len(o.Children))
	for i, child := range o.Children {
		children[i] = planOf(child, profiled)
	}
	arguments := fields{"Details": graph.String(o.Details), "EstimatedRows": graph.Float(o.EstimatedRows)}
	plan := fields{"operatorType": graph.String(o.Operator), "identifiers": graph.List(), "children": graph.List(children...)}
	if profiled {
		// Drivers require dbHits, which Graft does not count.
		arguments["Rows"], plan["rows"], plan["dbHits"] = graph.Int(o.Rows), graph.Int(o.Rows), graph.Int(0)
	}
	plan["args"] = graph.Map(arguments)
	return graph.Map(plan)
}

// A notice is a warning of a statement's, as Neo4j classes them. All have the severity INFORMATION.
type notice struct{ code, status, category, title, text string }

// A noticeFilter is the notifications that a client has turned off.
type noticeFilter struct {
	tooMild    bool
	categories []graph.Value
}

// with returns f, overridden by what extra sets.
func (f noticeFilter) with(extra fields) noticeFilter {
	if least := extra.text("notifications_minimum_severity"); least != "" {
		f.tooMild = least != "INFORMATION"
	}
	for _, name := range [...]string{"notifications_disabled_categories", "notifications_disabled_classifications"} {
		if categories, given := extra[name].AsList(); given {
			f.categories = categories
		}
	}
	return f
}

// choose calls an index that is still being built a slow plan: Neo4j has no code for it, and queries scan meanwhile.
func (f noticeFilter) choose(warnings []cypher.Warning) (notices []notice) {
	for _, w := range warnings {
		n := notice{code: "Neo.ClientNotification.Statement.SlowPlan", status: "03000", category: "PERFORMANCE", title: "The query may be slow."}
		if w.Code == cypher.NoEffect {
			n = notice{code: "Neo.ClientNotification.Schema.NoEffect", status: "00000", category: "SCHEMA", title: "The command has no effect."}
		}
		if n.text = w.Message; !f.tooMild && !slices.Contains(f.categories, graph.String(n.category)) {
			notices = append(notices, n)
		}
	}
	return notices
}

func notificationsOf(notices []notice) graph.Value {
	var all []graph.Value
	for _, n := range notices {
		all = append(all, graph.Map(fields{
			"code": graph.String(n.code), "title": graph.String(n.title), "description": graph.String(n.text),
			"severity": graph.String("INFORMATION"), "category": graph.String(n.category),
		}))
	}
	return graph.List(all...)
}

func statusesOf(statement *query.Statement, notices []notice) graph.Value {
	status, description := "00000", "note: successful completion"
	if len(statement.Columns()) == 0 {
		status, description = "00001", "note: successful completion - omitted result"
	}
	all := []graph.Value{graph.Map(fields{"gql_status": graph.String(status), "status_description": graph.String(description)})}
	for _, n := range notices {
		all = append(all, graph.Map(fields{
			"gql_status": graph.String(n.status), "status_description": graph.String("info: " + n.text),
			"neo4j_code": graph.String(n.code), "title": graph.String(n.title), "description": graph.String(n.text),
			"diagnostic_record": graph.Map(fields{"_severity": graph.String("INFORMATION"), "_classification": graph.String(n.category)}),
		}))
	}
	return graph.List(all...)
}
