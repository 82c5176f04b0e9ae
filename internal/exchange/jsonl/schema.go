package jsonl

import (
	"encoding/json"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/schemajson"
)

// addSchema returns definitions with those in a member "schema".
func addSchema(definitions []graph.Definition, m member) ([]graph.Definition, error) {
	var schema schemajson.Schema
	if json.Unmarshal(exact.AppendPlain(nil, m.value), &schema) != nil || schema == nil {
		return nil, m.mustBe("an array of indexes and constraints")
	}
	definitions, err := schema.AddTo(definitions)
	if err != nil {
		return nil, m.fault(err)
	}
	return definitions, nil
}
