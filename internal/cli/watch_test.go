package cli

import (
	"encoding/json"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

func TestChangeOfKeyCrossesTheWireAndPrintsBothKeys(t *testing.T) {
	for keys, want := range map[[2]string]string{
		{"a", "b"}: `{"kind":"key_set","node":{"id":1,"key":"b","labels":[]},"old_key":"a"}`,
		{"", "b"}:  `{"kind":"key_set","node":{"id":1,"key":"b","labels":[]},"old_key":null}`,
		{"a", ""}:  `{"kind":"key_set","node":{"id":1,"key":null,"labels":[]},"old_key":"a"}`,
	} {
		message := wire.FromChange(&graph.Change{Kind: graph.KeySet, Node: 1, OldKey: keys[0], Key: keys[1]})
		change, err := wire.ToChange(message)
		if err != nil || message.GetKind().String() != "CHANGE_KIND_KEY_SET" {
			t.Fatalf("%v: %v", message, err)
		}
		if got, err := json.Marshal(toChangeJSON(change)); string(got) != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}
