package shell

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Help describes the commands.
const Help = `A statement ends with a semicolon, and a command with its line:

  :begin                 open a transaction
  :commit                commit it
  :rollback              end it without its changes
  :param NAME => EXPR    set $NAME to the value of a Cypher expression
  :param {NAME: EXPR}    set several
  :param clear           forget them all
  :params                list them
  :source FILE           run a script
  :use neo4j             does nothing: a cluster holds one graph
  :help                  show this
  :exit                  leave; so does :quit`

func commandNames() []string {
	return []string{":begin", ":commit", ":exit", ":help", ":param", ":params", ":quit", ":rollback", ":source", ":use"}
}

// errExit ends a script or a prompt, without a failure.
var errExit = errors.New("exit")

func cutCommand(text string) (name, argument string) {
	if end := strings.IndexFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '{' }); end >= 0 {
		return text[:end], strings.TrimSpace(text[end:])
	}
	return text, ""
}

func (s *Session) command(ctx context.Context, text string) error {
	name, argument := cutCommand(text)
	var plain func() error
	switch strings.ToLower(name) {
	case ":param", ":params":
		return s.param(ctx, argument)
	case ":source":
		if argument == "" {
			return errors.New("the file is missing; the form is :source FILE")
		}
		return s.runFile(ctx, unquote(argument))
	case ":use":
		if database := strings.ToLower(unquote(argument)); database != "" && database != "neo4j" {
			return fmt.Errorf("there is no database %q, since a cluster holds one graph; to run the statements on that, leave out :use", unquote(argument))
		}
		return nil
	case ":help":
		return s.Output.Text(Help)
	case ":begin":
		plain = func() error { return s.begin(ctx) }
	case ":commit":
		plain = func() error { return s.commit(ctx) }
	case ":rollback":
		plain = func() error {
			if !s.rollback() {
				return errNoTransaction
			}
			s.Output.Note("Rolled back")
			return nil
		}
	case ":exit", ":quit":
		plain = func() error { return errExit }
	default:
		return fmt.Errorf("there is no command %.40q; use one of %s", name, strings.Join(commandNames(), ", "))
	}
	if argument != "" {
		return fmt.Errorf("%s takes no argument; put %.40q on a line of its own, or leave it out", name, argument)
	}
	return plain()
}

// unquote takes off the quotes, if any. A backslash is no escape, as paths on Windows need.
func unquote(text string) string {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && strings.ContainsAny(text[:1], "'\"`") {
		return text[1:last]
	}
	return text
}
