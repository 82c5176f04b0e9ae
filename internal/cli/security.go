package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graftdb/graft/internal/server"
)

func securityCommands() []*cobra.Command { return nil }

// securityFlags adds serve's flags for TLS and authentication. The function that
// it returns completes s, once they are parsed.
func securityFlags(flags *pflag.FlagSet, s *server.Security) (finish func() error) {
	flags.BoolVar(&s.Insecure, "insecure", false, "allow listening beyond loopback, with no TLS or authentication")
	return func() error { return nil }
}
