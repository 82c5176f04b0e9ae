package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/graftdb/graft/internal/auth"
)

// A passwordSource finds one password. No flag takes the password itself, since
// other users of the machine can see arguments.
type passwordSource struct {
	name string // such as new-password
	file string
}

func (s passwordSource) flag() string     { return s.name + "-file" }
func (s passwordSource) variable() string { return environmentName(s.name) }

// stored returns the password in the file or else the environment, which may have none.
func (s passwordSource) stored() (string, error) {
	if s.file == "" {
		return os.Getenv(s.variable()), nil
	}
	file, err := os.Open(s.file)
	if err != nil {
		return "", fmt.Errorf("--%s: %w", s.flag(), err)
	}
	defer file.Close()
	return readPassword(file, s.file)
}

// read is stored, and failing that asks at the terminal, once for each prompt.
func (s passwordSource) read(cmd *cobra.Command, prompts ...string) (password string, err error) {
	terminal, ok := cmd.InOrStdin().(*os.File)
	interactive := ok && term.IsTerminal(int(terminal.Fd()))
	if s.file != "-" {
		if password, err = s.stored(); password != "" || err != nil {
			return password, err
		} else if !interactive {
			return "", usagef("a password is needed; give --%s FILE, with - for standard input, or set %s", s.flag(), s.variable())
		}
	} else if !interactive {
		return readPassword(cmd.InOrStdin(), "standard input")
	}
	for i, prompt := range prompts {
		typed, err := askUnseen(cmd, int(terminal.Fd()), prompt)
		if err != nil {
			return "", err
		} else if i > 0 && typed != password {
			return "", errors.New("the two passwords differ; nothing was changed")
		}
		password = typed
	}
	return readPassword(strings.NewReader(password), "the answer")
}

// readPassword takes one line as editors and shells write it: with or without its
// end, in UTF-8 or, after a byte order mark, in UTF-16.
func readPassword(r io.Reader, what string) (string, error) {
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), 2*auth.MaxPasswordBytes))
	switch password := strings.TrimRight(string(text), "\r\n"); {
	case err != nil:
		return "", fmt.Errorf("reading the password from %s: %w", what, err)
	case password == "":
		return "", fmt.Errorf("%s holds no password", what)
	case len(password) > auth.MaxPasswordBytes || strings.ContainsAny(password, "\r\n\x00") || !utf8.ValidString(password):
		return "", fmt.Errorf("%s must hold only the password: one line of UTF-8, of at most %d bytes", what, auth.MaxPasswordBytes)
	default:
		return password, nil
	}
}

// askUnseen gives the terminal its echo back on Ctrl-C. Its goroutine then lasts
// as long as the process, which is about to end.
func askUnseen(cmd *cobra.Command, terminal int, prompt string) (string, error) {
	state, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	fmt.Fprint(cmd.ErrOrStderr(), escape(prompt))
	defer fmt.Fprintln(cmd.ErrOrStderr())
	var typed []byte
	done := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(terminal)
		done <- err
	}()
	select {
	case err := <-done:
		return string(typed), err
	case <-cmd.Context().Done():
		_ = term.Restore(terminal, state)
		return "", cmd.Context().Err()
	}
}
