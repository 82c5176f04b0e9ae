//go:build drivers && unix

package drivers_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// A language says how to run what is written for one driver.
type language struct {
	name            string
	suite           func(name string) e2e.Command
	writer, example e2e.Command
	// repeatsLostCommit is true of a driver that runs a transaction again when the
	// connection drops during its commit. TestLostAnswerToACommit holds each driver to it.
	repeatsLostCommit bool
}

func languages() []language {
	return []language{{
		name:    "python",
		suite:   func(name string) e2e.Command { return pytest("driver", name) },
		writer:  python("driver", source("drivers/python/writer.py")),
		example: python("driver", source("examples/python/main.py")),
	}, {
		name:              "javascript",
		suite:             func(name string) e2e.Command { return node("drivers/javascript/" + name + ".test.js") },
		writer:            node("drivers/javascript/writer.js"),
		example:           node("examples/javascript/main.js"),
		repeatsLostCommit: true,
	}, {
		name:              "java",
		suite:             junit,
		writer:            java("Writer"),
		example:           java("Main"),
		repeatsLostCommit: true,
	}}
}

func forEachLanguage(t *testing.T, test func(*testing.T, language)) {
	for _, l := range languages() {
		t.Run(l.name, func(t *testing.T) {
			t.Parallel()
			test(t, l)
		})
	}
}

func source(path string) string { return filepath.Join(testkit.Root(), path) }

func installed(path string) string { return filepath.Join(source("bin/drivers"), path) }

func python(environment string, args ...string) e2e.Command {
	return e2e.Command{
		Path: installed("python/" + environment + "/bin/python"),
		Args: args,
		// Without cached bytecode every start would compile the driver anew.
		Env: []string{"PYTHONDONTWRITEBYTECODE=", "LANGSMITH_TRACING=false", "LANGCHAIN_TRACING_V2=false"},
	}
}

func pytest(environment, suite string) e2e.Command {
	command := python(environment, "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider", source("drivers/python/test_"+suite+".py"))
	command.Env = append(command.Env, "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
	return command
}

func node(script string) e2e.Command {
	return e2e.Command{Path: "node", Args: []string{source(script)}, Env: []string{"NODE_PATH=" + installed("javascript/node_modules")}}
}

// java uses the compiler and the collector that cost a short run least.
func java(args ...string) e2e.Command {
	classes := installed("java/classes") + ":" + installed("java/jars/*")
	return e2e.Command{Path: "java", Args: append([]string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classes}, args...)}
}

func junit(suite string) e2e.Command {
	class := strings.ToUpper(suite[:1]) + suite[1:] + "Test"
	return java("org.junit.platform.console.ConsoleLauncher", "execute", "--select-class", class,
		"--include-engine", "junit-jupiter", "--fail-if-no-tests", "--details", "summary", "--disable-banner", "--disable-ansi-colors")
}
