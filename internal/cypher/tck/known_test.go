package tck

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// knownFailures returns the scenarios that a page lists as failing.
func knownFailures(page string) (map[string]bool, error) {
	name := regexp.MustCompile(`^(\w+)(?:\.feature)? (\[\d+\](?: #\d+)?)`)
	known, inSection, rows := map[string]bool{}, false, 0
	for line := range strings.Lines(page) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "#") {
			inSection = strings.TrimLeft(line, "# ") == "Scenarios that fail"
		}
		if !inSection || !strings.HasPrefix(line, "|") {
			continue
		}
		if rows++; rows <= 2 { // the heading and its rule
			continue
		}
		cells := strings.Split(strings.Trim(line, "|"), "|")
		match := name.FindStringSubmatch(strings.TrimSpace(strings.ReplaceAll(cells[0], "`", "")))
		if match == nil || len(cells) < 2 || strings.TrimSpace(cells[len(cells)-1]) == "" {
			return nil, fmt.Errorf("a row of failing scenarios must be like \"| Match1 [3] | reason |\": %s", line)
		}
		known[match[1]+" "+match[2]] = true
	}
	return known, nil
}

// judge counts the scenarios that passed, and complains of every difference from the known failures.
func judge(outcomes []*outcome, known map[string]bool, wholeKit bool) (passed int, complaints []string) {
	unseen := maps.Clone(known)
	for _, o := range outcomes {
		example := fmt.Sprintf("%s #%d", o.scenario, o.example)
		listed := known[o.scenario] || known[example]
		delete(unseen, o.scenario)
		delete(unseen, example)
		switch {
		case o.failure == nil:
			if passed++; listed {
				complaints = append(complaints, fmt.Sprintf("PASSES %s %s\n    but is listed as failing", example, o.title))
			}
		case !listed:
			details := fmt.Sprintf("query:  %.600s\n%.1500s", strings.Join(strings.Fields(o.query), " "), o.failure)
			complaints = append(complaints, fmt.Sprintf("FAILS %s %s\n    %s", example, o.title, strings.ReplaceAll(details, "\n", "\n    ")))
		}
	}
	if wholeKit {
		for _, name := range slices.Sorted(maps.Keys(unseen)) {
			complaints = append(complaints, name+" is listed as failing, but there is no such scenario")
		}
	}
	return passed, complaints
}
