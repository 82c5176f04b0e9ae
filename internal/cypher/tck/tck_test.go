package tck

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cucumber/godog"

	"github.com/graftdb/graft/internal/testkit"
)

const scenariosInKit = 3897

func TestTCK(t *testing.T) {
	kit, selection := testkit.Shared(t, "data", "tck"), os.Getenv("TCK")
	page, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "cypher.md"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	known, err := knownFailures(string(page))
	if err != nil {
		t.Fatal(err)
	}
	outcomes := runTwice(t, kit, godog.Options{Paths: featureFiles(t, kit, selection)})
	if selection == "" && len(outcomes) != scenariosInKit {
		t.Errorf("ran %d scenarios, and the kit has %d", len(outcomes), scenariosInKit)
	}
	passed, complaints := judge(outcomes, known, selection == "")
	for _, complaint := range complaints {
		fmt.Println(complaint)
		t.Fail()
	}
	fmt.Printf("%d/%d\n", passed, len(outcomes))
}

func featureFiles(t *testing.T, kit, selection string) (paths []string) {
	err := fs.WalkDir(os.DirFS(kit), "features", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".feature") && strings.Contains(path, selection) {
			paths = append(paths, filepath.Join(kit, path))
		}
		return err
	})
	if err != nil || paths == nil {
		t.Fatalf("found no feature file whose path contains %q (error: %v)", selection, err)
	}
	return paths
}

// An outcome is that of a scenario, or of one example of an outline.
type outcome struct {
	scenario string // such as "Match1 [3]"
	example  int    // from 1
	title    string
	query    string
	failure  error
}

func runTwice(t *testing.T, kit string, options godog.Options) []*outcome {
	outcomes, onBase := runOnce(t, kit, options, false), runOnce(t, kit, options, true)
	if len(outcomes) != len(onBase) {
		t.Fatalf("ran %d scenarios on the delta and %d on the base", len(outcomes), len(onBase))
	}
	for i, o := range onBase {
		if outcomes[i].failure == nil && o.failure != nil {
			outcomes[i].failure = fmt.Errorf("only on the base: %w", o.failure)
		}
	}
	return outcomes
}

func runOnce(t *testing.T, kit string, options godog.Options, checkpointed bool) (outcomes []*outcome) {
	shared := newBench(t, kit, checkpointed)
	examples := map[string]int{}
	initialize := func(hooks *godog.ScenarioContext) {
		w, o, stepsLeft := &world{bench: shared}, &outcome{}, 0
		w.defineSteps(hooks)
		hooks.Before(func(ctx context.Context, s *godog.Scenario) (context.Context, error) {
			number, title, _ := strings.Cut(s.Name, " ")
			o.scenario = strings.TrimSuffix(filepath.Base(s.Uri), ".feature") + " " + number
			examples[o.scenario]++
			o.example, o.title, stepsLeft = examples[o.scenario], title, len(s.Steps)
			o.failure, outcomes = errors.New("it did not reach its last step"), append(outcomes, o)
			return ctx, w.open(shared.empty)
		})
		stopped := false
		hooks.StepContext().After(func(ctx context.Context, step *godog.Step, status godog.StepResultStatus, err error) (context.Context, error) {
			switch stepsLeft--; {
			case stopped:
			case status != godog.StepPassed || err != nil:
				stopped, o.query, o.failure = true, w.query, errors.Join(fmt.Errorf("%s (%s)", step.Text, status), err)
			case stepsLeft == 0:
				o.failure = nil
			}
			return ctx, nil
		})
		hooks.After(func(ctx context.Context, _ *godog.Scenario, _ error) (context.Context, error) {
			if err := w.close(); err != nil {
				t.Error(err)
			}
			return ctx, nil
		})
	}
	var report strings.Builder
	options.Format, options.Output, options.Strict, options.NoColors = "progress", &report, true, true
	const couldNotStart = 2
	if (godog.TestSuite{ScenarioInitializer: initialize, Options: &options}).Run() == couldNotStart {
		t.Fatalf("godog could not read the features: %s", &report)
	}
	return outcomes
}
