package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

func memberCommand() *cobra.Command {
	cmd := group("member", "List and remove members, and choose the leader", memberListCommand(), memberRemoveCommand(), memberTransferCommand())
	cmd.Long = "List and remove members, and choose the leader. To add one, run 'graft serve --join'."
	return cmd
}

type membershipJSON struct {
	ID       string            `json:"id"`
	Addr     string            `json:"addr"`
	PeerAddr string            `json:"peer_addr"`
	Voter    bool              `json:"voter"`
	Role     client.MemberRole `json:"role"`
}

func memberListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "Show the members, their addresses and who votes"}
	asJSON := jsonFlag(cmd)
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		members, err := c.Status(ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string][]membershipJSON{"members": mapped(members, func(m client.MemberStatus) membershipJSON {
				return membershipJSON{m.ID, m.Address, m.PeerAddress, m.Voter, m.Role}
			})})
		}
		t := newTable(cmd.OutOrStdout(), "ID", "ADDRESS", "PEER ADDRESS", "VOTER", "ROLE")
		for _, m := range members {
			t.row(m.ID, m.Address, m.PeerAddress, map[bool]string{true: "yes", false: "no"}[m.Voter], m.Role)
		}
		return t.flush()
	})
	return cmd
}

func memberRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "remove ID",
		Short: "Take a member out of the cluster",
		Long: `Take a member out of the cluster, whether or not it runs. If it does, it stops.
This is refused if the members left would have no quorum. Its directory can never
be used again: to add it back, empty that and start it with --join.`,
		Example: "  graft member remove n3",
	}
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.RemoveMember(ctx, args[0]); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Removed member %s", args[0])
	})
	return cmd
}

func memberTransferCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "transfer ID", Short: "Make a member the leader", Example: "  graft member transfer n2"}
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.TransferLeadership(ctx, args[0]); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Member %s leads", args[0])
	})
	return cmd
}
