package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/cypher/syntax"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/shell"
)

const standardInput = "standard input"

func queryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query [TEXT]",
		Short: "Run a Cypher statement or script",
		Long: `Run TEXT, or the script that --file names; - is standard input. Results go to
standard output, and counters, warnings and timing to standard error.

A script stops at its first error. An open transaction is then rolled back, and
earlier statements stay committed.

` + shell.Help,
		Example: `  graft query 'MATCH (p:Person) RETURN p.name, p.born'
  graft query 'CREATE (:Person {name: $name, born: $born})' --param name='"Ada"' --param born=1815
  graft query --file movies.cypher
  graft query 'MATCH (p:Person) RETURN p' --format json`,
	}
	file := cmd.Flags().StringP("file", "f", "", "run the script in this `FILE`; - for standard input")
	var script string
	conn := sessionCommand(cmd, func(ctx context.Context, s *shell.Session) error {
		switch {
		case *file == "-" || script == "-":
			return s.RunScript(ctx, standardInput, cmd.InOrStdin())
		case *file != "":
			return s.RunFile(ctx, *file)
		default:
			return s.RunText(ctx, script)
		}
	})
	conn.preparations = append(conn.preparations, func() error {
		script = cmd.Flags().Arg(0)
		switch whole, rest := syntax.Split(script); {
		case *file != "" && cmd.Flags().NArg() > 0:
			return usagef("give either TEXT or --file, not both")
		case *file == "" && len(whole) == 0 && rest.Text == "":
			return usagef("the query is missing; give it as TEXT, in quotes, or name a script with --file")
		case isScriptName(script) && isFile(script):
			return usagef("%s is a file; run it with --file", script)
		default:
			return nil
		}
	})
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 {
			return usagef("unexpected argument %q; put the whole query in quotes, and each parameter after --param", args[1])
		}
		return nil
	}
	return cmd
}

func shellCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "shell",
		Short: "Run Cypher at a prompt",
		Long: `Run Cypher at a prompt, with history and completion by Tab. Ctrl-C cancels the
running statement or clears the input, and Ctrl-D leaves. Piped input is run as
by 'graft query --file'.

` + shell.Help,
	}
	history := cmd.Flags().String("history", "",
		"keep the history in this `FILE`; \"\" for none\n(default graft/history in $XDG_STATE_HOME, else in the user's cache folder)")
	sessionCommand(cmd, func(ctx context.Context, s *shell.Session) error {
		if file, ok := cmd.InOrStdin().(*os.File); !ok || !isTerminal(file) {
			return s.RunScript(ctx, standardInput, cmd.InOrStdin())
		} else if !isTerminal(cmd.OutOrStdout()) {
			return usagef("the prompt needs standard output to be the terminal; to save results, use 'graft query'")
		}
		if !cmd.Flags().Changed("history") {
			*history = shell.DefaultHistory()
		}
		// A wrong address or password is better told now than after the first statement.
		if _, err := s.Client.Exec(ctx, "RETURN 1", nil, client.Stale); err != nil {
			return err
		}
		return s.Interact(ctx, *history)
	})
	return cmd
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// sessionCommand gives cmd the flags that query and shell share, and makes it run use.
func sessionCommand(cmd *cobra.Command, use func(context.Context, *shell.Session) error) *connection {
	out := &queryOutput{cmd: cmd}
	s := &shell.Session{Output: out, Params: client.Params{}}
	flags := cmd.Flags()
	params := flags.StringArray("param", nil, "give the parameter $NAME a value, as `NAME=JSON`; may be repeated")
	out.addFlags()
	flags.Var(parsedFlag(&s.Encoding, exchange.ParseEncoding), "encoding", "the `NAME` of a script's encoding, if it is not UTF-8, UTF-16 or Windows-1252")

	// The action's own context would apply the timeout to all the statements together.
	out.conn = clientCommand(cmd, noTimeout, func(_ context.Context, c *client.Client, _ []string) error {
		s.Client, s.Timeout = c, out.conn.timeout
		return explainFault(use(cmd.Context(), s))
	})
	flags.Lookup("timeout").Usage = "give up a statement after this long, such as 90s; 0 for no limit but the members' own"
	out.conn.levelFlag(cmd)
	out.conn.preparations = append(out.conn.preparations, out.checkFlags, func() error { return parseParams(*params, s.Params) })
	return out.conn
}

// parseParams reads NAME=JSON arguments.
func parseParams(args []string, params client.Params) error {
	for _, arg := range args {
		name, text, ok := strings.Cut(arg, "=")
		if name = strings.TrimPrefix(name, "$"); !ok || name == "" {
			return usagef("--param %.80q is not NAME=JSON; write it like born=1815", arg)
		} else if _, twice := params[name]; twice {
			return usagef("--param %s is given twice; for several values give a list, like %[1]s='[1,2]'", name)
		} else if !utf8.ValidString(arg) {
			return usagef("--param %q is not UTF-8; convert it", name)
		} else if !json.Valid([]byte(text)) {
			quoted, _ := json.Marshal(text)
			return usagef("--param %s: %.80q is not JSON; for a string, quote it for JSON and for the shell: --param %s",
				name, text, shellLine(name+"="+string(quoted)))
		} else if number := firstHugeNumber(text); number != "" {
			return usagef("--param %s: %.80s does not fit 64 bits; write it as a float or, in double quotes, as a string", name, number)
		}
		params[name] = parseValue(text)
	}
	return nil
}

// firstHugeNumber finds in valid JSON a number that parseValue would turn into a string.
func firstHugeNumber(text string) string {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	for {
		token, err := decoder.Token()
		if err != nil {
			return ""
		}
		if number, ok := token.(json.Number); ok {
			if huge, ok := withExactNumbers(number).(string); ok {
				return huge
			}
		}
	}
}

func isScriptName(path string) bool {
	path = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".zst")
	return strings.HasSuffix(path, ".cypher") || strings.HasSuffix(path, ".cql")
}

// refusingScripts is for a command whose arguments are files of data, and then so many outputs.
func refusingScripts(cmd *cobra.Command, outputs int) *cobra.Command {
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, path := range args[:max(0, len(args)-outputs)] {
			if isScriptName(path) && isFile(path) {
				return fmt.Errorf("%s is a Cypher script, which is not read as data; run it, uncompressed, with 'graft query --file'", path)
			}
		}
		return run(cmd, args)
	}
	return cmd
}
