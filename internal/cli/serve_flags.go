package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/graftdb/graft/internal/server"
)

// peerPortOffset is how far a member's peer port is from its client port, by default.
const peerPortOffset = 100

func environmentName(flag string) string {
	return "GRAFT_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// setFromEnvironment gives each flag that was not given its GRAFT_ variable, unless that is empty.
func setFromEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		name := environmentName(flag.Name)
		value := os.Getenv(name)
		if value == "" || flag.Changed || flag.Hidden || flag.Name == "help" || err != nil {
			return
		}
		if cause := flag.Value.Set(value); cause != nil {
			err = usagef("%s is %q, which does not suit --%s: %w", name, value, flag.Name, valueAdvice(flag, cause))
		}
	})
	return err
}

func limitFlags(flags *pflag.FlagSet, l *server.Limits) {
	flags.Var((*sizeFlag)(&l.MaxRequestBytes), "max-request", "refuse a larger request; it can only be lowered")
	flags.IntVar(&l.MaxValueDepth, "max-nesting", l.MaxValueDepth, "refuse lists and maps nested deeper than `N`; it can only be lowered")
	flags.IntVar(&l.MaxConnections, "max-connections", l.MaxConnections, "serve `N` connections of each protocol: gRPC, Bolt and HTTP")
	flags.IntVar(&l.MaxStreams, "max-streams", l.MaxStreams, "serve `N` open calls on one connection")
	flags.IntVar(&l.MaxTransactions, "max-transactions", l.MaxTransactions, "serve `N` open transactions and queries")
	flags.IntVar(&l.MaxQueuedWrites, "max-queued-writes", l.MaxQueuedWrites, "refuse batches while `N` are waiting")
	flags.Var((*sizeFlag)(&l.MaxQueuedBytes), "max-queued-bytes", "refuse batches while those waiting take this much")
	flags.IntVar(&l.MaxWatches, "max-watches", l.MaxWatches, "serve `N` open watches")
	flags.IntVar(&l.MaxExports, "max-exports", l.MaxExports, "serve `N` exports and backups at once")
	flags.Var((*sizeFlag)(&l.MaxFeedBytes), "max-feed-bytes", "hold this much of large records for watches and archives")
	flags.DurationVar(&l.MaxStall, "max-stall", l.MaxStall, "end a query, an export, or a watch at a large record, that is unread for this long")
	flags.DurationVar(&l.QueryTimeout, "query-timeout", l.QueryTimeout, "end a query, or one batch of it, that has run for this long")
	flags.Var((*sizeFlag)(&l.QueryMemory), "query-memory", "end a query that holds more than this")
	flags.Var((*sizeFlag)(&l.QueryMemoryTotal), "query-memory-total", "end a query that takes all queries together past this")
	flags.StringVar(&l.ImportDir, "import-dir", l.ImportDir, "let LOAD CSV read the files in `DIR`; without it, it reads none")
}

// checkLimitFlags refuses a limit of 0, which could be meant as none and would give the default.
func checkLimitFlags(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		isLimit := strings.HasPrefix(flag.Name, "max-") || strings.HasPrefix(flag.Name, "query-")
		if value := flag.Value.String(); isLimit && (value == "0" || value == "0B" || value == "0s") {
			err = usagef("--%s must be above 0; leave it out for the default, %s", flag.Name, flag.DefValue)
		}
	})
	return err
}

// peerAddress returns the peer address that goes with a client address.
func peerAddress(listen string) (string, error) {
	host, portText, err := net.SplitHostPort(listen)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	switch {
	case err != nil || portErr != nil:
		return "", usagef("--listen %q is not HOST:PORT; write it like %s", listen, loopback(defaultPort))
	case port == 0: // Any free port.
		return listen, nil
	case port+peerPortOffset > math.MaxUint16:
		return "", usagef("there is no port %d for other members; give --peer-listen", port+peerPortOffset)
	default:
		return net.JoinHostPort(host, strconv.FormatUint(port+peerPortOffset, 10)), nil
	}
}

// A sizeFlag is a number of bytes.
type sizeFlag int64

func (f *sizeFlag) Type() string { return "size" }

func (f *sizeFlag) String() string { return strings.ReplaceAll(humanize.IBytes(uint64(*f)), " ", "") }

func (f *sizeFlag) Set(text string) error {
	// The parser drops commas, and so would read 1,5GiB as 15GiB.
	size, err := humanize.ParseBytes(text)
	if err != nil || size > math.MaxInt64 || strings.Contains(text, ",") {
		return errors.New("give a size such as 64MiB or 1.5GB")
	}
	*f = sizeFlag(size)
	return nil
}

// A peersFlag maps member ids to addresses.
type peersFlag map[string]string

func (f *peersFlag) Type() string { return "peers" }

func (f *peersFlag) String() string {
	var items []string
	for _, id := range slices.Sorted(maps.Keys(*f)) {
		items = append(items, id+"="+(*f)[id])
	}
	return strings.Join(items, ",")
}

func (f *peersFlag) Set(text string) error {
	for _, item := range splitList(text) {
		id, address, _ := strings.Cut(item, "=")
		if id, address = strings.TrimSpace(id), strings.TrimSpace(address); id == "" || address == "" {
			return fmt.Errorf("%q is not ID=HOST:PORT; write it like n1=%s", item, loopback(defaultPort+peerPortOffset))
		}
		if _, twice := (*f)[id]; twice {
			return fmt.Errorf("the member %q is named twice; give each an id of its own", id)
		}
		if *f == nil {
			*f = peersFlag{}
		}
		(*f)[id] = address
	}
	return nil
}
