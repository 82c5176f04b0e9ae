package tck

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cucumber/godog"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
)

func (w *world) defineSteps(steps *godog.ScenarioContext) {
	steps.Step(`^(?:an empty|any) graph$`, w.expectEmptyGraph)
	steps.Step(`^the ([\w-]+) graph$`, w.namedGraph)
	steps.Step(`^having executed:$`, func(query *godog.DocString) { w.fixture = append(w.fixture, query.Content) })
	steps.Step(`^parameters are:$`, w.setParameters)
	steps.Step(`^there exists a procedure ([\w.]+)\((.*)\) :: \((.*)\) ?:$`, w.addProcedure)
	steps.Step(`^executing (?:control )?query:$`, func(query *godog.DocString) error { return w.execute(query.Content) })
	steps.Step(`^the result should be empty$`, w.expectNoRows)
	steps.Step(`^the result should be(|, in any order|, in order)(| \(ignoring element order for lists\)):$`, w.expectRows)
	steps.Step(`^an? (\w+) should be raised at (compile time|runtime|any time): (\w+|\*)$`, w.expectError)
	steps.Step(`^the side effects should be:$`, w.expectListedEffects)
	steps.Step(`^no side effects$`, func() error { return w.expectEffects(nil) })
}

func cells(table *godog.Table) [][]string {
	rows := make([][]string, len(table.Rows))
	for i, row := range table.Rows {
		for _, cell := range row.Cells {
			rows[i] = append(rows[i], cell.Value)
		}
	}
	return rows
}

func mismatch(wanted, got any) error {
	return fmt.Errorf("wanted: %.600s\ngot:    %.600s", fmt.Sprint(wanted), fmt.Sprint(got))
}

func (w *world) expectEmptyGraph() error {
	if n := w.draft.NodeCount(); n != 0 {
		return fmt.Errorf("%d nodes are left from another scenario", n)
	}
	return nil
}

func (w *world) namedGraph(name string) error {
	script, err := os.ReadFile(filepath.Join(w.kit, "graphs", name, name+".cypher"))
	w.fixture = append(w.fixture, string(script))
	return err
}

func (w *world) setParameters(table *godog.Table) error {
	w.parameters = map[string]graph.Value{}
	for _, row := range cells(table) {
		v, err := parseNotation(row[1])
		if err != nil {
			return err
		}
		w.parameters[row[0]] = toStored(v)
	}
	return nil
}

func (w *world) expectNoRows() error {
	if w.err != nil {
		return mismatch("no rows", w.err)
	}
	if len(w.result.rows) > 0 {
		return mismatch("no rows", notation{}.rows(w.result.rows))
	}
	return nil
}

func (w *world) expectRows(order, listOrder string, table *godog.Table) error {
	header := cells(table)[0]
	rows, err := parseRows(cells(table)[1:])
	if err != nil {
		return err
	}
	n := notation{sortLists: listOrder != ""}
	wanted, got := n.rows(rows), n.rows(w.result.rows)
	if w.err != nil {
		return mismatch(wanted, w.err)
	}
	if !slices.Equal(header, w.result.columns) {
		return mismatch(fmt.Sprintf("columns %q", header), fmt.Sprintf("columns %q", w.result.columns))
	}
	if order != ", in order" {
		slices.Sort(wanted)
		slices.Sort(got)
	}
	if !slices.Equal(wanted, got) {
		return mismatch(wanted, got)
	}
	return nil
}

func (w *world) expectError(errorType, phase, detail string) error {
	wanted := fmt.Sprintf("%s at %s: %s", errorType, phase, detail)
	if w.err == nil {
		return mismatch(wanted, notation{}.rows(w.result.rows))
	}
	var got *fault.Error
	if !errors.As(w.err, &got) {
		return mismatch(wanted, w.err)
	}
	gotPhase := "compile time"
	if got.Running {
		gotPhase = "runtime"
	}
	if string(got.Type) != errorType || phase != gotPhase && phase != "any time" || detail != got.Detail && detail != "*" {
		return mismatch(wanted, fmt.Sprintf("%s at %s: %s (%s)", got.Type, gotPhase, got.Detail, got.Message))
	}
	return w.expectEffects(nil)
}

func (w *world) expectListedEffects(table *godog.Table) error {
	wanted := map[string]int{}
	for _, row := range cells(table) {
		n, err := strconv.Atoi(strings.TrimSpace(row[1]))
		if err != nil {
			return err
		}
		if n != 0 {
			wanted[row[0]] = n
		}
	}
	return w.expectEffects(wanted)
}

func (w *world) expectEffects(wanted map[string]int) error {
	if !maps.Equal(wanted, w.effects) {
		return mismatch(wanted, w.effects)
	}
	return nil
}
