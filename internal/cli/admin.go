package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

type memberJSON struct {
	ID       string            `json:"id"`
	Addr     string            `json:"addr"`
	Role     client.MemberRole `json:"role"`
	Ready    bool              `json:"ready"`
	Revision uint64            `json:"revision"`
	Nodes    uint64            `json:"nodes"`
	Edges    uint64            `json:"edges"`
}

func toMemberJSON(m client.MemberStatus) memberJSON {
	return memberJSON{m.ID, m.Address, m.Role, m.Ready, m.Revision, m.Nodes, m.Edges}
}

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the members of the cluster",
		Long:  "Show every member's role and progress. It needs no quorum, and exits 0 if any\nmember answers.",
		Example: `  graft status
  graft status --addr db1:7687,db2:7687 --json`,
	}
	asJSON := jsonFlag(cmd)
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		members, err := c.Status(ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string][]memberJSON{"members": mapped(members, toMemberJSON)})
		}
		return printStatus(cmd.OutOrStdout(), members)
	})
	return cmd
}

func printStatus(w io.Writer, members []client.MemberStatus) error {
	t := newTable(w, "ID", "ADDRESS", "ROLE", "READY", "REVISION", "NODES", "EDGES")
	for _, m := range members {
		switch {
		case m.Role == client.Unreachable:
			t.row(m.ID, m.Address, m.Role, "no", "", "", "")
		case m.Ready:
			t.row(m.ID, m.Address, m.Role, "yes", m.Revision, m.Nodes, m.Edges)
		default:
			t.row(m.ID, m.Address, m.Role, "no", m.Revision, m.Nodes, m.Edges)
		}
	}
	return t.flush()
}

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "verify",
		Short:   "Check that all members hold the same graph",
		Long:    "Compare a hash of every member's graph at one revision. Exits 1 unless every\nmember gives one and all are equal.",
		Example: "  graft verify",
	}
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		v, err := c.Verify(ctx)
		if err != nil {
			return err
		}
		return printVerification(cmd.OutOrStdout(), v)
	})
	return cmd
}

// printVerification returns an error unless the graphs are equal.
func printVerification(w io.Writer, v client.Verification) error {
	t := newTable(w, "ID", "NODES", "EDGES", "HASH")
	hashes := map[string]bool{}
	for _, m := range v.Members {
		if m.Problem != "" {
			t.row(m.ID, "", "", "none: "+m.Problem)
			continue
		}
		t.row(m.ID, m.Nodes, m.Edges, m.Hash)
		hashes[m.Hash] = true
	}
	switch err := t.flush(); {
	case err != nil:
		return err
	case v.Equal:
		return printLine(w, "Equal at revision %d (%s)", v.Revision, counted(len(v.Members), "member"))
	case len(hashes) > 1:
		return fmt.Errorf("the members' graphs differ at revision %d; stop the odd one out, and keep its data directory and log", v.Revision)
	default:
		return errors.New("not every member gave a hash; bring back the others, and verify again")
	}
}

func checkpointCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "checkpoint",
		Short:   "Make a member write a snapshot",
		Long:    "Make the addressed member write a snapshot, and wait for it. Of several\naddresses, the first that answers is taken.",
		Example: "  graft checkpoint --addr 127.0.0.1:7688",
	}
	clientCommand(cmd, noTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		taken, err := c.Checkpoint(ctx)
		if err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Member %s has a checkpoint at revision %d", taken.Member, taken.Revision)
	})
	return cmd
}
