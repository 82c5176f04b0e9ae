package server

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// Config holds the settings of `graft serve`. Zero durations and sizes take the
// defaults of packages replication and storage.
type Config struct {
	ID, DataDir              string
	Listen, PeerListen       string
	Advertise, PeerAdvertise string
	Peers                    map[string]string // peer address by id
	Join                     []string          // peer addresses
	Replica                  bool
	Security
	Limits
	// Pprof serves Go's profiles on the client port.
	Pprof bool
	// HTTPHosts are further names under which it answers HTTP without TLS.
	HTTPHosts []string

	ElectionTimeout, DiskTimeout, CheckpointAge, RequestTTL        time.Duration
	TransactionIdleTimeout, TransactionTimeout, ReservationTimeout time.Duration
	LogRetentionBytes, FeedRetentionBytes, MaxDeltaBytes           int64
	Logger                                                         hclog.Logger
}

func (c Config) replication() replication.Config {
	return replication.Config{
		ID: c.ID, Dir: c.DataDir, Peers: c.Peers, Join: c.Join, Replica: c.Replica, Logger: c.Logger,
		ElectionTimeout: c.ElectionTimeout, DiskTimeout: c.DiskTimeout, RequestTTL: c.RequestTTL, LogRetentionBytes: c.LogRetentionBytes,
		Storage: storage.Options{MaxDeltaBytes: c.MaxDeltaBytes, CheckpointAge: c.CheckpointAge, FeedRetentionBytes: c.FeedRetentionBytes},
	}
}

// Check reports what is wrong with c itself.
func (c Config) Check() error {
	if c.DataDir == "" {
		return errors.New("give the member a data directory with --data")
	}
	if info, err := os.Stat(c.DataDir); err == nil && !info.IsDir() {
		return fmt.Errorf("--data %s is a file; name a directory, which may be new", c.DataDir)
	}
	if err := cmp.Or(c.checkSecurity(), c.checkAddresses(), c.checkLimits()); err != nil {
		return err
	}
	if min(c.TransactionIdleTimeout, c.TransactionTimeout, c.ReservationTimeout) < 0 {
		return errors.New("durations must not be negative")
	}
	return c.replication().Check()
}

func (c Config) checkAddresses() error {
	clients, err := c.resolve("--listen", c.Listen)
	if err != nil {
		return err
	}
	peers, err := c.resolve("--peer-listen", c.PeerListen)
	if err != nil {
		return err
	}
	if clients.Port != 0 && clients.String() == peers.String() {
		return fmt.Errorf("--listen and --peer-listen are both %s; give each a port of its own", clients)
	}
	err = cmp.Or(checkDialable("--advertise", c.Advertise), checkDialable("--peer-advertise", c.PeerAdvertise))
	for _, id := range slices.Sorted(maps.Keys(c.Peers)) {
		err = cmp.Or(err, checkDialable("the address of "+id+" in --peers", c.Peers[id]))
	}
	for _, address := range c.Join {
		err = cmp.Or(err, checkDialable("--join", address))
	}
	return err
}

// checkDialable checks an address that others are to use, if one is given.
func checkDialable(what, address string) error {
	_, port, _ := net.SplitHostPort(address)
	if n, err := strconv.ParseUint(port, 10, 16); address != "" && (err != nil || n == 0) {
		return fmt.Errorf("%s must be HOST:PORT, with a port from 1 to 65535, not %q", what, address)
	}
	return nil
}

// resolve returns an address to bind, unless that would expose the member by mistake.
func (c Config) resolve(flag, address string) (*net.TCPAddr, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("%s must be HOST:PORT, not %q", flag, address)
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", flag, address, err)
	}
	if !resolved.IP.IsLoopback() {
		return resolved, c.checkExposure(flag, address)
	}
	return resolved, nil
}

func (c Config) listen(flag, address string) (net.Listener, error) {
	resolved, err := c.resolve(flag, address)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("the address %s is already in use; stop the process that has it, or choose another with %s", address, flag)
	} else if err != nil {
		return nil, fmt.Errorf("%s %s: %w", flag, address, err)
	}
	return listener, nil
}

// reachableAt returns a listener's address as others can use it. For a listener
// on all interfaces it borrows the host of the member's own entry in --peers, or
// else of --peer-advertise or --advertise.
func (c Config) reachableAt(flag string, listener net.Listener) (string, error) {
	address := listener.Addr().(*net.TCPAddr)
	if !address.IP.IsUnspecified() {
		return address.String(), nil
	}
	host, _, err := net.SplitHostPort(cmp.Or(c.Peers[c.ID], c.PeerAdvertise, c.Advertise))
	if err != nil {
		return "", fmt.Errorf("a member that listens on all interfaces needs %s HOST:%d to say where others reach it", flag, address.Port)
	}
	return net.JoinHostPort(host, fmt.Sprint(address.Port)), nil
}
