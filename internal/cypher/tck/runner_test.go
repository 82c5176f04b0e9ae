package tck

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cucumber/godog"
)

func TestRunnerTellsRightFromWrong(t *testing.T) {
	const (
		anyOrder     = "Then the result should be, in any order:\n"
		inOrder      = "Then the result should be, in order:\n"
		anyListOrder = "Then the result should be (ignoring element order for lists):\n"
		effects      = "Then the side effects should be:\n"
		twoRows      = "UNWIND [1, 2] AS x RETURN x"
		division     = "MATCH (a:A) CREATE () RETURN a.n / 0"
	)
	cases := []struct{ query, right, wrong string }{
		{"RETURN 1 AS x", anyOrder + "|x|\n|1|", anyOrder + "|x|\n|1.0|"},
		{"RETURN '1' AS x", anyOrder + "|x|\n|'1'|", anyOrder + "|x|\n|1|"},
		{"RETURN 1 AS x", anyOrder + "|x|\n|1|", anyOrder + "|y|\n|1|"},
		{"RETURN 1 AS x", anyOrder + "|x|\n|1|", anyOrder + "|x|\n|1|\n|1|"},
		{"RETURN 1 AS x", "Then no side effects", "Then the result should be empty"},
		{"RETURN 1 AS x", "Then no side effects", "Then something undefined holds"},
		{twoRows, anyOrder + "|x|\n|2|\n|1|", inOrder + "|x|\n|2|\n|1|"},
		{"RETURN [1, 2] AS x", anyListOrder + "|x|\n|[2, 1]|", anyOrder + "|x|\n|[2, 1]|"},
		{"MATCH (a:A) RETURN a", anyOrder + "|a|\n|(:A {n: 1})|", anyOrder + "|a|\n|(:A)|"},
		{"MATCH p = ()-->() RETURN p", anyOrder + "|p|\n|<(:A {n: 1})-[:T]->()>|", anyOrder + "|p|\n|<(:A {n: 1})<-[:T]-()>|"},
		{"CREATE (:A)", effects + "|+nodes|1|", effects + "|+nodes|1|\n|+labels|1|"},
		{"MATCH (a:A) SET a.n = 1.0", effects + "|+properties|1|\n|-properties|1|", "Then no side effects"},
		{"RETURN x", "Then a SyntaxError should be raised at compile time: UndefinedVariable", "Then a SyntaxError should be raised at compile time: Other"},
		{"RETURN x", "Then a SyntaxError should be raised at any time: *", "Then a TypeError should be raised at any time: *"},
		{division, "Then a ArithmeticError should be raised at runtime: *", "Then a ArithmeticError should be raised at compile time: *"},
		{division, "Then a ArithmeticError should be raised at any time: *", "Then the result should be empty"},
	}
	var feature strings.Builder
	feature.WriteString("Feature: Runner\n")
	for i, c := range cases {
		for _, then := range []string{c.right, c.wrong} {
			fmt.Fprintf(&feature, "Scenario: [%d] Case\nGiven an empty graph\nAnd having executed:\n```\nCREATE (:A {n: 1})-[:T]->()\n```\n"+
				"When executing query:\n```\n%s\n```\n%s\n", i, c.query, then)
		}
	}
	outcomes := runTwice(t, "", godog.Options{FeatureContents: []godog.Feature{{Name: "Runner", Contents: []byte(feature.String())}}})
	if len(outcomes) != 2*len(cases) {
		t.Fatalf("ran %d scenarios of %d", len(outcomes), 2*len(cases))
	}
	for i, c := range cases {
		if err := outcomes[2*i].failure; err != nil {
			t.Errorf("%s fails %q: %v", c.query, c.right, err)
		}
		if outcomes[2*i+1].failure == nil {
			t.Errorf("%s passes %q", c.query, c.wrong)
		}
	}
}

func TestOnlyListedScenariosMayFailAndTheyMust(t *testing.T) {
	const heading = "## Scenarios that fail\n\n| Scenario | Reason |\n|---|---|\n"
	known, err := knownFailures(heading + "| `A1 [1]` | why |\n| A1 [2] #2 | why |\n| A1 [3] | why |\n| Gone1 [1] | why |\n## Other\n| A1 [4] | why |\n")
	if err != nil {
		t.Fatal(err)
	}
	failed := errors.New("failed")
	passed, complaints := judge([]*outcome{
		{scenario: "A1 [1]", example: 1, failure: failed},
		{scenario: "A1 [2]", example: 1},
		{scenario: "A1 [2]", example: 2, failure: failed},
		{scenario: "A1 [3]", example: 1},
		{scenario: "A1 [4]", example: 1, failure: failed},
	}, known, true)
	wanted := []string{"PASSES A1 [3]", "FAILS A1 [4]", "Gone1 [1]"}
	if passed != 2 || len(complaints) != len(wanted) {
		t.Fatalf("%d passed, with the complaints %q", passed, complaints)
	}
	for i, prefix := range wanted {
		if !strings.HasPrefix(complaints[i], prefix) {
			t.Errorf("got %q, wanted %q", complaints[i], prefix)
		}
	}
	if _, err := knownFailures(heading + "| A1 [1] | |\n"); err == nil {
		t.Error("a row without a reason was accepted")
	}
}
