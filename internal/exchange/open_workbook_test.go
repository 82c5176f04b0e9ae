package exchange_test

import (
	"fmt"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

type sheet struct {
	name string
	rows [][]any
}

func saveWorkbook(t *testing.T, path string, sheets ...sheet) {
	book := excelize.NewFile()
	defer book.Close()
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		foreigntest.Check(t, err)
		for i, row := range s.rows {
			foreigntest.Check(t, book.SetSheetRow(s.name, fmt.Sprint("A", i+1), &row))
		}
	}
	foreigntest.Check(t, book.SaveAs(path))
}

func TestEachSheetIsAnInput(t *testing.T) {
	files{"n.csv": "id\n1\n"}.enter(t)
	ids := [][]any{{"id"}, {1}}
	saveWorkbook(t, "b.xlsx", sheet{"People", [][]any{{"id"}, {1}, {2}}}, sheet{"Firms", [][]any{{"id"}, {1}, {9}}}, sheet{"Jobs", [][]any{{"from", "to"}, {2, 9}}})
	saveWorkbook(t, "cats.xlsx", sheet{"Sheet1", ids})
	saveWorkbook(t, "dogs.xlsx", sheet{"Sheet1", ids})
	inputs := open(t, exchange.ReadOptions{}, "b.xlsx")
	foreigntest.Equal(t, []string{"b.xlsx[People]", "b.xlsx[Firms]", "b.xlsx[Jobs]"}, paths(inputs))
	foreigntest.Equal(t, exchange.XLSX, inputs[0].Format)
	wantElements(t, inputs, "People:1 People:2 Firms:1 Firms:9 People:2>Firms:9")
	wantElements(t, open(t, exchange.ReadOptions{Sheet: "firms"}, "F=b.xlsx"), "1/F 9/F")
	wantElements(t, open(t, exchange.ReadOptions{}, "cats.xlsx", "dogs.xlsx"), "cats:1 dogs:1")
	wantRefusal(t, exchange.ReadOptions{Sheet: "x"}, []string{"b.xlsx"}, `b.xlsx: there is no sheet "x"`, `"Jobs"`)
	wantRefusal(t, exchange.ReadOptions{Sheet: "x"}, []string{"n.csv"}, "leave out --sheet")
}

func TestMessagesGiveTheRowOfTheSheet(t *testing.T) {
	files{}.enter(t)
	saveWorkbook(t, "b.xlsx", sheet{"S", [][]any{{"Title"}, {}, {"~id", "n:int", "note"}, {"a", 1, "x\ny\r\nz"}, {}, {"b", "many"}}})
	var lines []int
	err := open(t, exchange.ReadOptions{}, "b.xlsx")[0].Read(t.Context(), format.Nodes, func(r format.Record) error {
		lines = append(lines, r.Line)
		return r.Bad
	})
	foreigntest.Equal(t, []int{4, 6}, lines)
	foreigntest.WantError(t, err, graph.ErrInvalid, "line 6, column 2")
}

func TestStoredNumbersNeedNoGuess(t *testing.T) {
	files{}.enter(t)
	saveWorkbook(t, "b.xlsx", sheet{"S", [][]any{
		{"id", "size", "typed:double", "text", "mixed"}, {"a", 1.234, 1.234, "1,5", 1.234}, {"b", 12.345, "2,5", "1.234", "x"},
	}})
	var opts exchange.ReadOptions
	opts.DecimalComma, opts.Delimiter, opts.Encoding = true, ";", "utf-16"
	var sizes []graph.Value
	foreigntest.Check(t, open(t, opts, "b.xlsx")[0].Read(t.Context(), format.Nodes, func(r format.Record) error {
		sizes = append(sizes, r.Properties["size"], r.Properties["typed"], r.Properties["text"], r.Properties["mixed"])
		return r.Bad
	}))
	foreigntest.Equal(t, []graph.Value{
		graph.Float(1.234), graph.Float(1.234), graph.Float(1.5), graph.String("1.234"),
		graph.Float(12.345), graph.Float(2.5), graph.Float(1234), graph.String("x"),
	}, sizes)
}
