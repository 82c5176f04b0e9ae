package cli

import (
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/certs"
)

func certsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "certs ID[=HOST,...]...",
		Short: "Make TLS certificates for members",
		Long: `Make ID.crt and ID.key for each member, signed by the authority ca.crt and ca.key,
which is made if the folder has none. No file is ever overwritten.

List every name and IP address at which clients and members reach a member. Each
certificate is also good for localhost, 127.0.0.1 and ::1.

A member needs its own two files and ca.crt, and a client only ca.crt. Whoever has
ca.key can make a member, so keep it off the members.`,
		Example: `  graft certs n1=10.0.0.1 n2=10.0.0.2 n3=10.0.0.3,db3.example.com
  graft serve --id n1 --data data/n1 --tls-cert certs/n1.crt --tls-key certs/n1.key --tls-ca certs/ca.crt`,
		Args: expect,
	}
	const day = 24 * time.Hour
	dir := cmd.Flags().String("dir", "certs", "the `DIR` of the files; made if missing")
	days := cmd.Flags().Int("days", 825, "how many days the certificates are valid")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		members := mapped(args, func(arg string) certs.Member {
			name, hosts, _ := strings.Cut(arg, "=")
			return certs.Member{Name: name, Hosts: splitList(hosts)}
		})
		if err := certs.CheckMembers(members); err != nil {
			return usageError{err}
		} else if most := int(certs.AuthorityLifetime / day); *days < 1 || *days > most {
			return usagef("--days is %d; make it from 1 to %d", *days, most)
		} else if *dir == "" {
			return usagef("--dir is empty; name a folder")
		}
		written, err := certs.Issue(*dir, members, time.Duration(*days)*day)
		for i := 0; i < len(written) && err == nil; i++ {
			err = printLine(cmd.OutOrStdout(), "Wrote %s", written[i])
		}
		return err
	}
	return cmd
}
