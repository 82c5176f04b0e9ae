package shell

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/peterh/liner"
)

// Interact prompts on the process's terminal until :exit, Ctrl-D or SIGTERM, after
// which the process should end. It keeps its history at historyPath, unless that is
// empty. Since Ctrl-C must not end it, the end of ctx does not.
func (s *Session) Interact(ctx context.Context, historyPath string) error {
	ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM)
	defer stop()
	// Between statements SIGINT is caught here, and dropped.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	p := prompt{session: s, editor: liner.NewLiner(), history: history{historyPath}}
	defer p.editor.Close()
	p.editor.SetCtrlCAborts(true)
	p.editor.SetMultiLineMode(true)
	p.editor.SetTabCompletionStyle(liner.TabPrints)
	p.editor.SetWordCompleter(func(line string, at int) (string, []string, string) {
		runes := []rune(line)
		head, words := s.complete(ctx, p.entry, string(runes[:at]))
		return head, words, string(runes[at:])
	})
	entries, err := p.history.load()
	p.checkHistory(err)
	for _, entry := range entries {
		p.editor.AppendHistory(entry)
	}

	s.Output.Note("End a statement with a semicolon. :help lists the commands, and Ctrl-D leaves.")
	for err = nil; err == nil; {
		err = p.step(ctx)
	}
	if s.rollback() {
		s.Output.Note("The open transaction was rolled back")
	}
	if errors.Is(err, errExit) {
		return nil
	}
	return err
}

type prompt struct {
	session *Session
	editor  *liner.State
	history history
	entry   string // the lines of an unfinished statement
}

// step reads a line, and runs the entry if that finishes it.
func (p *prompt) step(ctx context.Context) error {
	line, err := p.readLine(ctx)
	switch {
	case errors.Is(err, liner.ErrPromptAborted):
		p.entry = ""
		return nil
	case errors.Is(err, io.EOF):
		if p.session.Output.Note(""); p.entry != "" {
			p.session.Output.Note("The last statement had no semicolon, and was not run")
		}
		return errExit
	case err != nil:
		return err
	}
	p.entry += line + "\n"
	if _, rest := split(p.entry); rest.Text != "" {
		return nil
	}
	entry := p.entry
	p.entry = ""
	if line := oneLine(entry); line != "" {
		p.editor.AppendHistory(line)
		p.checkHistory(p.history.add(line))
	}
	return p.run(ctx, entry)
}

func (p *prompt) run(ctx context.Context, entry string) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	s := p.session
	failedBefore := s.tx != nil && s.tx.failed
	err := s.runText(ctx, entry)
	if err == nil || errors.Is(err, errExit) {
		return err
	}
	s.Output.Error(err)
	if s.tx != nil && s.tx.failed && !failedBefore {
		s.Output.Note("The transaction has failed, and its changes are undone; end it with :rollback")
	}
	return nil
}

// readLine cannot stop the editor's read. When ctx ends, that is left to end with the process.
func (p *prompt) readLine(ctx context.Context) (string, error) {
	if ctx.Err() != nil {
		return "", errExit
	}
	type result struct {
		line string
		err  error
	}
	read, text := make(chan result, 1), p.text()
	go func() {
		line, err := p.editor.Prompt(text)
		read <- result{line, err}
	}()
	select {
	case r := <-read:
		return r.line, r.err
	case <-ctx.Done():
		return "", errExit
	}
}

func (p *prompt) text() string {
	switch tx := p.session.tx; {
	case p.entry != "":
		return "  ...> "
	case tx == nil:
		return "graft> "
	case tx.failed:
		return "graft! "
	default:
		return "graft# "
	}
}

// checkHistory gives up the file at its first error.
func (p *prompt) checkHistory(err error) {
	if err != nil {
		p.session.Output.Note("note: the history will not be saved: " + err.Error() + "; --history names another file")
		p.history = history{}
	}
}
