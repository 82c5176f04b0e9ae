package cli

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/internal/server"
)

func securityCommands() []*cobra.Command { return []*cobra.Command{userCommand(), certsCommand()} }

// securityFlags adds serve's flags for TLS and authentication. The function that
// it returns completes s, once they are parsed.
func securityFlags(flags *pflag.FlagSet, s *server.Security) (finish func() error) {
	flags.StringVar(&s.TLS.Cert, "tls-cert", "", "the `FILE` of the member's certificate, for both ports; reloaded when it changes")
	flags.StringVar(&s.TLS.Key, "tls-key", "", "the `FILE` of that certificate's key")
	flags.StringVar(&s.TLS.CA, "tls-ca", "", "the `FILE` of the authorities that sign members' certificates")
	flags.BoolVar(&s.Auth, "auth", false, "make clients log in; give it to every member")
	adminPassword := passwordSource{name: "admin-password"}
	flags.StringVar(&adminPassword.file, adminPassword.flag(), "",
		"with --auth: the `FILE` of the password for the user admin, who is made if there are no users (default $GRAFT_ADMIN_PASSWORD)")
	flags.BoolVar(&s.Insecure, "insecure", false, "allow listening beyond loopback without TLS and --auth")
	return func() (err error) {
		s.AdminPassword, err = adminPassword.stored()
		return err
	}
}

// A login holds a client command's flags for TLS and authentication.
type login struct {
	tls, clear bool
	ca, user   string
	password   passwordSource
}

func (l *login) addFlags(flags *pflag.FlagSet) {
	l.password.name = "password"
	flags.StringVar(&l.ca, "tls-ca", "", "use TLS, and trust the authorities in this `FILE` (default $GRAFT_TLS_CA)")
	flags.BoolVar(&l.tls, "tls", false, "use TLS, and trust the system's authorities (default $GRAFT_TLS)")
	flags.StringVar(&l.user, "user", "", "log in as this `NAME` (default $GRAFT_USER)")
	flags.StringVar(&l.password.file, l.password.flag(), "",
		"the `FILE` of that user's password; - for standard input\n(default $GRAFT_PASSWORD_FILE, else $GRAFT_PASSWORD, else ask)")
	flags.BoolVar(&l.clear, "allow-clear-password", false, "send the password beyond loopback even without TLS (default $GRAFT_ALLOW_CLEAR_PASSWORD)")
}

// apply puts the flags, or else their variables, into options. It may ask for the password.
func (l *login) apply(cmd *cobra.Command, options *client.Options) (err error) {
	for _, name := range []string{"tls-ca", "tls", "user", l.password.flag(), "allow-clear-password"} {
		flag, value := cmd.Flags().Lookup(name), os.Getenv(environmentName(name))
		if value != "" && !flag.Changed && flag.Value.Set(value) != nil {
			return usagef("%s is %q; make it true or false", environmentName(name), value)
		}
	}
	if l.tls || l.ca != "" {
		if options.TLS, err = trusting(l.ca); err != nil {
			return err
		}
	}
	options.User, options.AllowClearPassword = l.user, l.clear
	if l.user != "" {
		options.Password, err = l.password.read(cmd, "Password of "+l.user+": ")
	} else if cmd.Flags().Changed(l.password.flag()) {
		return usagef("--password-file needs --user, to say whose password it is")
	}
	return err
}

// trusting returns TLS settings for the authorities in a file, or with no name the system's.
func trusting(file string) (_ *tls.Config, err error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if file != "" {
		if config.RootCAs, err = certs.ReadAuthorities(file); err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
	}
	return config, nil
}

// localLogin returns how to reach members that take their settings from this
// process's environment.
func localLogin() (options client.Options, err error) {
	if os.Getenv(environmentName("tls-cert")) != "" {
		if options.TLS, err = trusting(os.Getenv(environmentName("tls-ca"))); err != nil {
			return options, err
		}
	}
	if on, _ := strconv.ParseBool(os.Getenv(environmentName("auth"))); !on {
		return options, nil
	}
	user, source := os.Getenv(environmentName("user")), passwordSource{name: "password"}
	if user == "" {
		source.name = "admin-password"
	}
	source.file = os.Getenv(environmentName(source.flag()))
	options.User = cmp.Or(user, server.FirstAdmin)
	if options.Password, err = source.stored(); err == nil && options.Password == "" {
		err = usagef("with GRAFT_AUTH, also set %s or %s", source.variable(), environmentName(source.flag()))
	}
	return options, err
}
