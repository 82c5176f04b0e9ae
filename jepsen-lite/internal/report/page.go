package report

import (
	_ "embed" // for the template
	"encoding/json"
	"html/template"
	"io"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

//go:embed page.html
var pageTemplate string

func writePage(w io.Writer, run *history.Run) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"time":  rounded,
		"exact": func(d time.Duration) string { return d.Round(time.Microsecond).String() },
		"json": func(value any) (string, error) {
			text, err := json.Marshal(value)
			return string(text), err
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		*history.Run
		Figures []figure
		Charts  []chart
	}{run, figures(run), []chart{latencyChart(run), throughputChart(run)}})
}
