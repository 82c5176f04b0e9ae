package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

const (
	defaultPort = 7687
	// retryFor can be short because a member that knows no leader waits out an
	// election itself, by default for as long again, before it refuses a call.
	retryFor = 1500 * time.Millisecond

	usualTimeout = 30 * time.Second
	noTimeout    = 0
)

func loopback(port int) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// A connection holds the flags that every client command has.
type connection struct {
	addr    string
	timeout time.Duration
	options client.Options
	login   login
	// preparations run after the login is known, and before the timeout starts.
	preparations []func() error
}

// An action is the work of a client command.
type action func(ctx context.Context, c *client.Client, args []string) error

// clientCommand gives cmd the connection flags, and makes it run act.
func clientCommand(cmd *cobra.Command, timeout time.Duration, act action) *connection {
	conn := &connection{options: client.Options{RetryFor: retryFor}}
	cmd.Flags().StringVar(&conn.addr, "addr", "",
		"members, as `HOST:PORT[,...]`; given only one, it serves everything\n(default $GRAFT_ADDR, else the cluster at "+loopback(defaultPort)+" or the next two ports)")
	cmd.Flags().DurationVar(&conn.timeout, "timeout", timeout, "give up after this long, such as 90s; 0 for no limit")
	conn.login.addFlags(cmd.Flags())
	cmd.Args = expect
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return conn.advise(cmd, conn.run(cmd, args, act))
	}
	return conn
}

// readCommand is clientCommand with --read.
func readCommand(cmd *cobra.Command, act action) {
	clientCommand(cmd, usualTimeout, act).levelFlag(cmd)
}

func (conn *connection) levelFlag(cmd *cobra.Command) {
	cmd.Flags().Var(choose(&conn.options.Level, []choice[client.Level]{
		{"linearizable", client.Linearizable}, {"session", client.Session}, {"stale", client.Stale},
	}), "read", "the `LEVEL`: linearizable (sees every acknowledged write), session, or stale (needs no quorum)")
	stalenessFlag(cmd, &conn.options.Level)
}

func (conn *connection) run(cmd *cobra.Command, args []string, act action) error {
	if conn.timeout < 0 {
		return usagef("--timeout is negative; use 0 for no limit")
	}
	if err := conn.login.apply(cmd, &conn.options); err != nil {
		return err
	}
	for _, prepare := range conn.preparations {
		if err := prepare(); err != nil {
			return err
		}
	}
	ctx := cmd.Context()
	if conn.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, conn.timeout)
		defer cancel()
	}

	given := conn.addr
	if !cmd.Flags().Changed("addr") {
		given = os.Getenv("GRAFT_ADDR")
	}
	addresses := splitList(given)
	if given == "" && !cmd.Flags().Changed("addr") {
		addresses = locate(ctx, conn.options, []string{loopback(defaultPort), loopback(defaultPort + 1), loopback(defaultPort + 2)})
	} else {
		conn.options.NoDiscovery = len(addresses) == 1
	}
	c, err := client.New(addresses, conn.options)
	if errors.Is(err, client.ErrUnauthenticated) {
		return usagef("%w\n--tls-ca or --tls turns on TLS, and --allow-clear-password allows it", err)
	} else if err != nil {
		return usagef("--addr or GRAFT_ADDR: %w", err)
	}
	defer c.Close()
	return act(ctx, c, args)
}

// locate returns the cluster of the first candidate that answers, or else all
// the candidates. They cannot simply be seeds: neighbouring ports may belong to
// different clusters.
func locate(ctx context.Context, options client.Options, candidates []string) []string {
	for _, candidate := range candidates {
		members, err := statusAt(ctx, options, candidate)
		if err != nil && !errors.Is(err, client.ErrUnauthenticated) {
			continue
		}
		addresses := []string{candidate}
		for _, m := range members {
			if slices.Contains(candidates, m.Address) && m.Address != candidate {
				addresses = append(addresses, m.Address)
			}
		}
		return addresses
	}
	return candidates
}

// statusAt asks one member, once.
func statusAt(ctx context.Context, options client.Options, address string) ([]client.MemberStatus, error) {
	options.NoDiscovery, options.RetryFor = true, -1
	c, err := client.New([]string{address}, options)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return c.Status(ctx)
}

// advise adds the flags that put the client's advice into practice.
func (conn *connection) advise(cmd *cobra.Command, err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return errors.New(strings.Replace(err.Error(), context.Canceled.Error(), "interrupted", 1))
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New(strings.Replace(err.Error(), context.DeadlineExceeded.Error(), fmt.Sprintf("--timeout %v ran out", conn.timeout), 1))
	case errors.As(err, &usageError{}):
		return err
	case errors.Is(err, client.ErrUnauthenticated) && strings.Contains(err.Error(), "TLS"):
		return fmt.Errorf("%w\n--tls-ca FILE or GRAFT_TLS_CA turns on TLS, and names the authority of the members' certificates", err)
	case errors.Is(err, client.ErrUnauthenticated):
		return fmt.Errorf("%w\n--user or GRAFT_USER names the user, and --password-file or GRAFT_PASSWORD gives the password", err)
	case errors.Is(err, client.ErrNoQuorum) && cmd.Flags().Lookup("read") != nil:
		return fmt.Errorf("%w\n'graft status' shows which members are down, and --read stale reads without them", err)
	case errors.Is(err, client.ErrNoQuorum):
		return fmt.Errorf("%w\n'graft status' shows which members are down", err)
	case errors.Is(err, client.ErrUnavailable):
		return fmt.Errorf("%w\n--addr or GRAFT_ADDR names the members, and 'graft cluster up' starts a local cluster", err)
	default:
		return err
	}
}

// commit writes a batch that was made from the command line.
func commit(ctx context.Context, c *client.Client, b *client.Batch) (client.Result, error) {
	if mistake, ok := errors.AsType[*client.Error](b.Err()); ok {
		return client.Result{}, usageError{errors.Join(mistake.Unwrap()...)}
	}
	return c.Write(ctx, b)
}
