package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/auth"
)

func userCommand() *cobra.Command {
	cmd := group("user", "Manage who may log in", userAddCommand(), userSetCommand(), userPasswordCommand(), userDropCommand(), userListCommand())
	cmd.Long = `Manage who may log in to members that run with --auth.

A reader reads and watches the graph. A writer also changes it, and its indexes
and constraints. An admin also manages users, members and backups.`
	return cmd
}

// roleFlag adds --role, and returns a check that it was given.
func roleFlag(cmd *cobra.Command, role *client.UserRole) func() error {
	cmd.Flags().Var(choose(role, []choice[client.UserRole]{
		{"reader", client.Reader}, {"writer", client.Writer}, {"admin", client.Admin},
	}), "role", "the `ROLE`: reader, writer or admin (required)")
	return func() error {
		if *role == "" {
			return usagef("--role is missing; make it reader, writer or admin")
		}
		return nil
	}
}

// newPasswordFlag adds --new-password-file, and returns what reads the password.
func newPasswordFlag(cmd *cobra.Command, password *string) func() error {
	source := passwordSource{name: "new-password"}
	cmd.Flags().StringVar(&source.file, source.flag(), "",
		"the `FILE` of the password to set; - for standard input\n(default $GRAFT_NEW_PASSWORD, else ask)")
	return func() (err error) {
		if *password, err = source.read(cmd, "New password: ", "Once more: "); err != nil {
			return err
		}
		return auth.CheckPassword(*password)
	}
}

func userAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "add NAME", Short: "Add a user",
		Example: `  graft user add ada --role writer --user admin
  graft user add prometheus --role reader --new-password-file secret --user admin`,
	}
	var role client.UserRole
	var password string
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.AddUser(ctx, args[0], password, role); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Added user %s (%s)", args[0], role)
	}).preparations = []func() error{roleFlag(cmd, &role), newPasswordFlag(cmd, &password)}
	return cmd
}

func userSetCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "set NAME", Short: "Change a user's role", Example: "  graft user set ada --role admin --user admin"}
	var role client.UserRole
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.SetUserRole(ctx, args[0], role); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "User %s has the role %s", args[0], role)
	}).preparations = []func() error{roleFlag(cmd, &role)}
	return cmd
}

func userPasswordCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "password NAME", Aliases: []string{"passwd"}, Short: "Change your own password or, as an admin, anyone's",
		Example: "  graft user password ada --user ada",
	}
	var password string
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.SetPassword(ctx, args[0], password); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Changed the password of %s", args[0])
	}).preparations = []func() error{newPasswordFlag(cmd, &password)}
	return cmd
}

func userDropCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "drop NAME", Short: "Remove a user"}
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, args []string) error {
		if err := c.DropUser(ctx, args[0]); err != nil {
			return err
		}
		return printLine(cmd.OutOrStdout(), "Dropped user %s", args[0])
	})
	return cmd
}

type userJSON struct {
	Name string          `json:"name"`
	Role client.UserRole `json:"role"`
}

func userListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "Show the users and their roles"}
	asJSON := jsonFlag(cmd)
	clientCommand(cmd, usualTimeout, func(ctx context.Context, c *client.Client, _ []string) error {
		users, err := c.Users(ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string][]userJSON{"users": mapped(users, func(u client.User) userJSON { return userJSON(u) })})
		}
		t := newTable(cmd.OutOrStdout(), "NAME", "ROLE")
		for _, u := range users {
			t.row(u.Name, u.Role)
		}
		return t.flush()
	})
	return cmd
}
