package foreign

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// Settle is losses.Settle for a target that has no schema. Constraints are a
// loss. Indexes change no answer, so they get a note.
func Settle(g storage.Reader, losses *format.Losses, target string, opts format.WriteOptions) ([]string, error) {
	var remarks format.Tally
	for _, d := range g.Schema() {
		if d.Kind == graph.Index {
			remarks.Add("indexes left out", 1)
		} else {
			losses.Add("constraints", 1)
		}
	}
	notes, err := losses.Settle(target, opts)
	if err != nil {
		return nil, err
	}
	return append(notes, remarks.Lines()...), nil
}

// BytesAsIntegers stands in for a bytes value in a format that has none, and
// counts the loss.
func BytesAsIntegers(value graph.Value, losses *format.Losses) []any {
	losses.Add("bytes values (written as lists of integers)", 1)
	data, _ := value.AsBytes()
	integers := make([]any, len(data))
	for i, b := range data {
		integers[i] = int64(b)
	}
	return integers
}
