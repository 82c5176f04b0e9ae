package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/graftdb/graft/internal/server"
)

// ballastBytes of heap that is never touched, and so takes no memory, space out
// garbage collections. With the graph in mapped files the live heap is so small
// that under load there would be dozens a second.
const ballastBytes = 32 << 20

// RunNode is Run for graft-node, whose only command is graft's serve.
func RunNode(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return execute(ctx, nodeProgramCommand(), args, stdin, stdout, stderr)
}

func nodeProgramCommand() *cobra.Command { return serveCommand("graft-node", "graft-node") }

// serveCommand returns the command under a name; examples spell it as invocation.
func serveCommand(name, invocation string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   name,
		Short: "Run a member of a cluster",
		Long: `Run a member of a cluster; without --peers or --join, a cluster of one.

Every flag can also be set in the environment, --peer-listen for instance as
GRAFT_PEER_LISTEN. The flag wins.

SIGTERM or Ctrl-C hands over leadership and stops cleanly. A second signal ends
the process at once, which loses no acknowledged write.`,
		Example: fmt.Sprintf(`  %[1]s --id n1 --data data/n1

  # The second of three members on one machine:
  %[1]s --id n2 --data data/n2 --listen 127.0.0.1:7688 \
    --peers n1=127.0.0.1:7787,n2=127.0.0.1:7788,n3=127.0.0.1:7789`, invocation),
		Args: expect,
	}
	config := server.Config{MaxDeltaBytes: 512 << 20, FeedRetentionBytes: 256 << 20, Limits: server.DefaultLimits()}
	logLevel, logJSON := hclog.Info, false
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&config.ID, "id", "", "the member's `ID`, unique in its cluster (required)")
	flags.StringVar(&config.DataDir, "data", "", "the `DIR` that holds its data; made if missing (required)")
	flags.StringVar(&config.Listen, "listen", loopback(defaultPort), "the `HOST:PORT` for clients")
	flags.StringVar(&config.PeerListen, "peer-listen", "", "the `HOST:PORT` for other members (default: --listen with 100 added to the port)")
	flags.StringVar(&config.Advertise, "advertise", "", "the `HOST:PORT` at which clients reach it, if not --listen")
	flags.StringVar(&config.PeerAdvertise, "peer-advertise", "", "the `HOST:PORT` at which members reach it, if not --peer-listen")
	flags.Var((*peersFlag)(&config.Peers), "peers", "the peer address of every founding member, itself too, as `ID=HOST:PORT,...`")
	flags.StringSliceVar(&config.Join, "join", nil, "enter a running cluster through the member at this peer address, as `HOST:PORT[,...]`")
	flags.BoolVar(&config.Replica, "replica", false, "with --join: serve reads, but never vote or lead")
	finishSecurity := securityFlags(flags, &config.Security)
	flags.DurationVar(&config.ElectionTimeout, "election-timeout", 300*time.Millisecond, "how long a leader may be silent before an election")
	flags.DurationVar(&config.DiskTimeout, "disk-timeout", 20*time.Second, "stop when a write to the disk takes this long; give up leading after a tenth of it")
	flags.DurationVar(&config.CheckpointAge, "checkpoint-age", 10*time.Minute, "take a checkpoint after this long, if anything has changed")
	flags.DurationVar(&config.RequestTTL, "request-ttl", 10*time.Minute, "how long the outcome of a write is remembered for its retries")
	flags.DurationVar(&config.TransactionIdleTimeout, "transaction-idle-timeout", 30*time.Second, "end a transaction whose client sends nothing for this long")
	flags.DurationVar(&config.TransactionTimeout, "transaction-timeout", 2*time.Minute, "end a transaction that has been open for this long")
	flags.DurationVar(&config.ReservationTimeout, "reservation-timeout", 5*time.Second, "how long a transaction may make others wait for what it has reserved")
	flags.Var((*sizeFlag)(&config.LogRetentionBytes), "raft-log-retention", "how much Raft log to keep for members that lag (default: 64MiB, or the snapshot's size if that is more)")
	flags.Lookup("raft-log-retention").DefValue = "0" // which help leaves out
	flags.Var((*sizeFlag)(&config.FeedRetentionBytes), "feed-retention", "how much log to keep for 'graft watch' and 'graft backup --follow'")
	flags.Var((*sizeFlag)(&config.MaxDeltaBytes), "max-delta", "how much memory changes since the last checkpoint may take before writers are slowed")
	limitFlags(flags, &config.Limits)
	flags.StringSliceVar(&config.HTTPHosts, "http-host", nil, "without TLS, also answer HTTP under these `NAMES`, such as a proxy's")
	flags.BoolVar(&config.Pprof, "pprof", false, "serve Go's profiles at /debug/pprof/ on the client port")
	flags.Var(choose(&logJSON, []choice[bool]{{"text", false}, {"json", true}}), "log-format", "the `FORMAT` of the log: text or json")
	flags.Var(choose(&logLevel, []choice[hclog.Level]{
		{"trace", hclog.Trace}, {"debug", hclog.Debug}, {"info", hclog.Info}, {"warn", hclog.Warn}, {"error", hclog.Error}, {"off", hclog.Off},
	}), "log-level", "the `LEVEL` of the log: trace, debug, info, warn, error or off")
	supervised := flags.Bool(supervisedFlag, false, "")
	flags.Lookup(supervisedFlag).Hidden = true

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if err := setFromEnvironment(flags); err != nil {
			return err
		}
		if config.ID == "" || config.DataDir == "" {
			return usagef("a member needs --id and --data, as in: %s --id n1 --data data/n1", invocation)
		}
		if config.PeerListen == "" {
			if config.PeerListen, err = peerAddress(config.Listen); err != nil {
				return err
			}
		}
		if err := checkLimitFlags(flags); err != nil {
			return err
		}
		if err := finishSecurity(); err != nil {
			return err
		}
		config.Logger = hclog.New(&hclog.LoggerOptions{Name: config.ID, Level: logLevel, JSONFormat: logJSON, Output: cmd.ErrOrStderr()})
		if err := config.Check(); err != nil {
			return usageError{err}
		}
		ballast := make([]byte, ballastBytes)
		defer runtime.KeepAlive(ballast)
		member, err := server.Start(config)
		if err != nil {
			return err
		}
		ctx := cmd.Context()
		if *supervised {
			ctx = reportToSupervisor(ctx, cmd.InOrStdin(), cmd.OutOrStdout())
		}
		return errors.Join(member.Wait(ctx), member.Close())
	}
	return cmd
}
