//go:build unix

package e2e_test

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testcluster"
)

func serve(dir, listen, peerListen string) e2e.Command {
	return graft("serve", "--id", "solo", "--data", dir, "--listen", listen, "--peer-listen", peerListen)
}

func occupy(t *testing.T, address string) net.Listener {
	listener, err := net.Listen("tcp", address)
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

func TestSecondProcessOnOneDirectory(t *testing.T) {
	t.Parallel()
	dir, address := t.TempDir(), testcluster.Address(t)
	command := serve(dir, address, testcluster.Address(t))
	first := command.Start(t)
	first.ShowOnFailure()
	first.Await("new leader")
	for _, second := range []e2e.Command{command, serve(dir, testcluster.Address(t), testcluster.Address(t))} {
		second.Run(t).Want(1, dir+" is in use by another process", "--data")
	}
	graft("node", "put", "unharmed", "--addr", address).Run(t).Want(0)
	first.Signal(syscall.SIGINT)
	first.Wait().Want(0)
}

func TestBusyPort(t *testing.T) {
	t.Parallel()
	busy, free := occupy(t, testcluster.Address(t)).Addr().String(), testcluster.Address(t)
	serve(t.TempDir(), busy, free).Run(t).Want(1, busy+" is already in use", "with --listen")
	serve(t.TempDir(), free, busy).Run(t).Want(1, busy+" is already in use", "with --peer-listen")
}

// Were the member to bind either port first, it would complain that it is busy.
func TestListeningBeyondLoopbackIsRefused(t *testing.T) {
	t.Parallel()
	dir, busy := filepath.Join(t.TempDir(), "data"), occupy(t, testcluster.Address(t)).Addr().String()
	_, port, _ := net.SplitHostPort(busy)
	for _, open := range []string{"0.0.0.0:" + port, ":" + port} {
		serve(dir, open, busy).Run(t).Want(2, "--listen "+open+" is reachable from other machines", "--insecure")
		serve(dir, busy, open).Run(t).Want(2, "--peer-listen "+open+" is reachable from other machines", "--insecure")
	}
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the data directory was made: %v", err)
	}
}

func TestUnreachableCluster(t *testing.T) {
	t.Parallel()
	address := testcluster.Address(t)
	graft("status", "--addr", address).Run(t).Want(1, "no member is reachable at "+address, "cluster up")
	graft("node", "put", "a", "--addr", address).Run(t).Want(1, "no member is reachable at "+address, "was not committed")
}

func TestPeerPortGivenToAClient(t *testing.T) {
	t.Parallel()
	peerPort := testcluster.Address(t)
	serve(t.TempDir(), testcluster.Address(t), peerPort).Start(t).Await("listening")
	graft("status", "--addr", peerPort).Run(t).Want(1, "did not answer as a member's client port does")
}

func TestWipedMemberRefusesToStart(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	cluster.Graft("node", "put", "kept").Want(0)
	wiped := cluster.Followers()[0]
	wiped.Kill()
	must(t, os.Rename(wiped.Dir, wiped.Dir+".original"))
	for range 2 { // The first try leaves a directory, which must not pass for the original.
		wiped.Command().Run(t).Want(1, "forgotten its votes", "graft member remove", "--join")
	}
	cluster.Graft("node", "put", "meanwhile").Want(0)

	must(t, os.RemoveAll(wiped.Dir))
	must(t, os.Rename(wiped.Dir+".original", wiped.Dir))
	wiped.Start()
	cluster.Leader()
	wiped.Graft("node", "get", "meanwhile").Want(0)
}
