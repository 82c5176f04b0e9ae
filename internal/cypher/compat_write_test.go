package cypher_test

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/storage"
)

func (db *database) wantCounters(query string, want cypher.Counters) {
	db.t.Helper()
	if _, summary, err := db.run(query); err != nil || summary.Counters != want {
		db.t.Errorf("%s\ncounts %+v, %v; want %+v", query, summary.Counters, err, want)
	}
}

func TestMergeNodeProcedure(t *testing.T) {
	for _, schema := range []string{"RETURN 1", "CREATE INDEX i FOR (n:B) ON (n.id)", "CREATE INDEX i FOR (n:A) ON (n.id, n.other)"} {
		db := newDatabase(t, cypher.Options{}, schema, "CREATE (:A {id: 1}), (:B {id: 1})")
		db.wantCounters("UNWIND [1, 2, 1.0] AS id CALL apoc.merge.node(['A', 'B'], {id: id}, {made: true}, {met: true}) YIELD node RETURN 1",
			cypher.Counters{NodesCreated: 2, LabelsAdded: 4, PropertiesSet: 5})
		db.want("MATCH (n:A:B) RETURN properties(n) ORDER BY n.id", "{id: 1, made: true, met: true}", "{id: 2, made: true}")
		db.want("CALL apoc.merge.node(['B'], {id: 1}, {}, {all: true}) YIELD node RETURN node.id LIMIT 1", "1")
		db.want("MATCH (n {all: true}) RETURN count(n)", "2")
		db.want("CALL apoc.merge.node(null, {id: 1}) YIELD node RETURN count(node)", "3")
		db.want("CALL apoc.merge.node(['a` b'], {`c``}`: [1]}) YIELD node RETURN labels(node), keys(node)", "['a` b'], ['c`}']")
	}
}

func TestMergeNodeProcedureByKey(t *testing.T) {
	db := newDatabase(t, cypher.Options{})
	db.want("UNWIND ['a', 'a'] AS k CALL apoc.merge.node(['A'], {_key: k}) YIELD node RETURN node._key, count(DISTINCT node)", "'a', 1")
	db.wantError("CALL apoc.merge.node(['B'], {_key: 'a'})", "MERGE by its key alone")
	db.wantError("CALL apoc.merge.node(['A'], {_key: 1})", "_key must be a string")
}

func TestMergeRelationshipProcedure(t *testing.T) {
	db := newDatabase(t, cypher.Options{}, "CREATE (:A)<-[:R {id: 1}]-(:B)")
	const ends = "MATCH (a:A), (b:B) "
	db.wantCounters(ends+"UNWIND [1, 2, 1] AS id CALL apoc.merge.relationship(a, 'R', {id: id}, {made: true}, b, {met: true}) YIELD rel RETURN 1",
		cypher.Counters{EdgesCreated: 2, PropertiesSet: 5})
	db.want("MATCH (:A)-[r]->() RETURN properties(r) ORDER BY r.id", "{id: 1, made: true, met: true}", "{id: 2, made: true}")
	db.want(ends+"CALL apoc.merge.relationship(a, 'R', null, null, b) YIELD rel RETURN count(rel)", "2")
	db.want(ends+"UNWIND [1, 2] AS i CALL apoc.merge.relationship(a, 'NEW', {}, {}, a) YIELD rel RETURN type(rel), count(DISTINCT rel)", "'NEW', 1")
}

func TestWritingProceduresRefuseBadInput(t *testing.T) {
	db := newDatabase(t, cypher.Options{}, "CREATE (:A)")
	for call, want := range map[string]string{
		"apoc.merge.node([''], {a: 1})":                         "must be a string that is not empty",
		"apoc.merge.node([null], {a: 1})":                       "must be a string that is not empty",
		"apoc.merge.node(['A'], {})":                            "at least one identifying property",
		"apoc.merge.node(['A'], {a: null})":                     `the property "a", which is null`,
		"apoc.merge.node(['A'], {a: a})":                        "a property holds no node",
		"apoc.merge.relationship(a, null, {}, {}, a)":           "must be a string that is not empty",
		"apoc.merge.relationship(a, 'R', {}, {}, null)":         "a node is null",
		"apoc.create.addLabels([a, 99], ['X'])":                 "99 names no node",
		"apoc.create.addLabels(null, ['X'])":                    "null names no node",
		"db.create.setNodeVectorProperty(a, 'v', [1, 'a'])":     "only finite numbers",
		"db.create.setNodeVectorProperty(a, 'v', [0.0 / 0.0])":  "only finite numbers",
		"db.create.setRelationshipVectorProperty(null, '', [])": "no argument may be null",
	} {
		db.wantError("MATCH (a:A) CALL "+call+" RETURN 1", want)
	}
	db.wantError("MATCH (a:A) DELETE a WITH a CALL apoc.merge.relationship(a, 'R', {}, {}, a) YIELD rel RETURN 1", "has been deleted")
	db.want("MATCH (n) RETURN labels(n), keys(n)", "['A'], []")
}

func TestComputedLabels(t *testing.T) {
	db := newDatabase(t, cypher.Options{}, "CREATE (:A)")
	db.wantCounters("MATCH (a) CALL apoc.create.addLabels([a, id(a), elementId(a)], ['A', 'B']) YIELD node RETURN node", cypher.Counters{LabelsAdded: 1})
	db.want("MATCH (a) WITH a, 'C' AS c SET a:$(c):D:$(['E', 'f g']):$([]) REMOVE a:$(['A', 'E']) RETURN labels(a)", "['B', 'C', 'D', 'f g']")
	db.wantError("MATCH (a) SET a:$(a.missing)", "a label or type must be a string that is not empty, and is null")
	db.wantError("MATCH (a) SET a:$(1)", "a dynamic label")
}

func TestVectorsAreSetAsFloats(t *testing.T) {
	db := newDatabase(t, cypher.Options{}, "CREATE (a)-[:R]->(a)")
	db.want(`MATCH (n)-[r]->() CALL db.create.setNodeVectorProperty(n, 'v', [1, 0.1])
		WITH n, r CALL (r) { UNWIND ['w'] AS name CALL db.create.setRelationshipVectorProperty(r, name, [2]) } RETURN n.v, r.w`, "[1.0, 0.1], [2.0]")
}

// Two transactions that each find nothing conflict, and by a key or an index only over the same value.
func TestMergeProceduresRecordTheirReads(t *testing.T) {
	const ends = "MATCH (a {_key: 'a'}), (b {_key: 'b'}) "
	node := func(arguments string) string { return "CALL apoc.merge.node(" + arguments + ")" }
	edge := func(arguments string) string {
		return ends + "CALL apoc.merge.relationship(" + arguments + ") YIELD rel RETURN 1"
	}
	for _, c := range []struct {
		first, second string
		conflict      bool
	}{
		{node("['Indexed'], {id: 1}"), node("['Indexed'], {id: 1}"), true},
		{node("['Indexed'], {id: 1}"), node("['Indexed'], {id: 2}"), false},
		{node("['A'], {_key: 'k'}"), node("['A'], {_key: 'k'}"), true},
		{node("['A'], {_key: 'k'}"), node("['A'], {_key: 'l'}"), false},
		{node("['A'], {id: 1}"), node("['A'], {id: 1}"), true},
		{node("['A'], {id: 1}"), "MATCH (a:A) SET a.id = 1", true},
		{node("['New'], {id: 1}"), node("['New'], {id: 1}"), true},
		{node("[], {id: 1}"), node("[], {id: 1}"), true},
		{edge("a, 'R', {}, {}, b"), edge("a, 'R', {}, {}, b"), true},
		{edge("a, 'NEW', {}, {}, b"), edge("a, 'NEW', {}, {}, b"), true},
	} {
		db := newDatabase(t, cypher.Options{}, "CREATE INDEX i FOR (n:Indexed) ON (n.id)", "CREATE (:A {_key: 'a'})<-[:R]-({_key: 'b'}), (:Indexed {id: 0})")
		s, err := db.engine.Prepare(c.first)
		check(t, err)
		branch, err := db.Branch()
		check(t, err)
		check(t, branch.Run(func(tx *storage.Tx) error {
			_, err := s.Run(db.ctx, cypher.Request{Tx: tx, Emit: func(cypher.Row) error { return nil }})
			return err
		}))
		db.rows(c.second)
		err = branch.Validate()
		branch.Close()
		if _, conflict := errors.AsType[*storage.ConflictError](err); conflict != c.conflict || err != nil && !conflict {
			t.Errorf("%s\nbeside %s\ngave %v", c.first, c.second, err)
		}
	}
}
