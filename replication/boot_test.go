package replication

import (
	"errors"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

func wantRefusal(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), word) {
			t.Fatalf("%v\nwant a refusal that says %q", err, word)
		}
	}
}

func TestClusterIsFoundedOnlyByAllItsMembers(t *testing.T) {
	t.Parallel()
	c := newCluster(t, nil)
	check(t, errors.Join(c.start(c.members[0]), c.start(c.members[1])))
	if _, err := c.members[0].ReadLinearizable(t.Context()); !errors.Is(err, ErrNoQuorum) || !strings.Contains(err.Error(), "first time") {
		t.Fatalf("two of three founders: %v", err)
	}
	check(t, c.start(c.members[2]))
	c.increment(1)
	c.wantEverywhere(1)
}

func TestWipedMemberIsRefused(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(1)
	wiped := c.follower()
	c.stop(wiped)
	check(t, os.RemoveAll(wiped.config.Dir))
	check(t, c.start(wiped))
	<-wiped.Done()
	wantRefusal(t, wiped.Err(), "forgotten its votes", "graft member remove", "--join")
	check(t, wiped.Close())
	wiped.Node = nil
	c.increment(1)
}

func flipMiddleByte(path string) error {
	data := must(os.ReadFile(path))
	data[len(data)/2] ^= 1
	return os.WriteFile(path, data, 0o600)
}

func TestDirectoryWhosePartsDisagreeIsRefusedOrRepaired(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	m := c.follower()
	c.stop(m)
	earlyLog := must(os.ReadFile(filepath.Join(m.config.Dir, raftFile)))
	check(t, c.start(m))
	for count := int64(2); count <= 4; count += 2 {
		c.increment(2)
		c.wantEverywhere(count)
		c.checkpoint(m)
	}
	c.increment(1)
	c.wantEverywhere(5)
	newest := filepath.Join("snapshots", filepath.Base(m.store.SnapshotDir(m.store.Stats().Snapshot.Index)))
	c.stop(m)
	original := m.config.Dir
	damage := func(name string, how func(string) error) error {
		m.config.Dir = t.TempDir()
		check(t, os.CopyFS(m.config.Dir, os.DirFS(original)))
		check(t, how(filepath.Join(m.config.Dir, name)))
		return c.start(m)
	}

	wantRefusal(t, damage(raftFile, os.Remove), raftFile, "forgotten its votes")
	wantRefusal(t, damage(raftFile, func(path string) error { return os.WriteFile(path, earlyLog, 0o600) }), raftFile, "the graph has applied")
	wantRefusal(t, damage(identityFile, os.Remove), identityFile)
	wantRefusal(t, damage(identityFile, flipMiddleByte), identityFile)
	wantRefusal(t, damage("snapshots", os.RemoveAll), raftFile, "newest snapshot")
	wantRefusal(t, damage(newest, os.RemoveAll), raftFile, "newest snapshot")
	wantRefusal(t, damage(filepath.Join(newest, "attachment"), flipMiddleByte), newest)

	check(t, damage(filepath.Join(newest, "properties.bin"), flipMiddleByte))
	c.wantEverywhere(5)
	c.stop(m)
	check(t, damage("wal", os.RemoveAll))
	c.increment(1)
	c.wantEverywhere(6)
	c.stop(m) // before its directory is removed
}

func TestDirectoryOfAnotherMemberIsRefused(t *testing.T) {
	t.Parallel()
	c := newCluster(t, nil)
	check(t, c.start(c.members[0]))
	c.stop(c.members[0])
	c.members[1].config.Dir = c.members[0].config.Dir
	wantRefusal(t, c.start(c.members[1]), "belongs to member n1")
}

func TestPeerPortRefusesStrangers(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.wantEverywhere(0)
	target := c.members[0]
	self := *target.Node.port.identity.Load()
	for want, spoil := range map[string]func(*greeting){
		"":                func(*greeting) {},
		"peer protocol":   func(g *greeting) { g.Version++ },
		"another cluster": func(g *greeting) { g.Cluster++ },
		"belongs to n1/":  func(g *greeting) { g.To = raft.ServerID("n1/anotherdirectory") },
	} {
		hello := greeting{Version: protocolVersion, identity: identity{Server: "n9/x", charter: self.charter}, Channel: raftChannel, To: self.Server}
		spoil(&hello)
		conn := must(net.Dial("tcp", target.port.Addr().String()))
		check(t, hello.writeTo(conn))
		if refusal := must(readGreeting(conn)).Refusal; !strings.Contains(refusal, want) || (refusal == "") != (want == "") {
			t.Errorf("refusal %q, want %q", refusal, want)
		}
		check(t, conn.Close())
	}
}

// fullDisk refuses to start a WAL segment.
type fullDisk struct{ vfs.OS }

var errDiskFull = errors.New("no space left")

func (d fullDisk) Create(name string) (vfs.File, error) {
	if strings.HasSuffix(name, ".wal") {
		return nil, errDiskFull
	}
	return d.OS.Create(name)
}

func TestMemberThatCannotWriteFails(t *testing.T) {
	t.Parallel()
	node := must(Open(func() Config {
		config := Config{ID: "solo", Dir: t.TempDir(), Listener: must(net.Listen("tcp", "127.0.0.1:0"))}
		config.Storage.FS = fullDisk{}
		return config
	}()))
	check(t, node.Start())
	<-node.Done()
	if err := node.Err(); !errors.Is(err, errDiskFull) {
		t.Errorf("it failed with %v", err)
	}
	_ = node.Close()
}

func TestTheOnlyVoterDoesNotWaitForAnElection(t *testing.T) {
	t.Parallel()
	c := newCluster(t, nil)
	m := c.members[0]
	c.members[1].port.Close()
	c.members[2].port.Close()
	c.members = c.members[:1]
	m.config.Peers = map[string]string{m.config.ID: m.port.Addr().String()}
	check(t, c.start(m))
	c.increment(1)
	c.stop(m)
	m.config.ElectionTimeout = time.Hour
	check(t, c.start(m))
	c.increment(1)
	c.wantEverywhere(2)
}

func TestGreetingOfAnotherVersionIsNotActedOn(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.wantEverywhere(0)
	port := c.members[0].Node.port
	self := *port.identity.Load()
	hello := greeting{Version: protocolVersion + 1, identity: identity{Server: "n9/x", charter: self.charter}, Channel: probeChannel, PeerAddress: "x:1"}
	conn := must(net.Dial("tcp", c.members[0].port.Addr().String()))
	check(t, hello.writeTo(conn))
	must(io.ReadAll(conn)) // until the member hangs up
	if check(t, conn.Close()); lookUp(&port.peerAddresses, hello.Server) != "" {
		t.Error("the member has kept the address")
	}
}

func TestOnlyLastingFaultsAdviseReplacingTheMember(t *testing.T) {
	for cause, lasting := range map[error]bool{
		storage.ErrDamaged: true, syscall.ENOENT: true, syscall.ENOSPC: false, syscall.EACCES: false, syscall.EMFILE: false,
	} {
		if err := refusal(&fs.PathError{Op: "write", Path: raftFile, Err: cause}); strings.Contains(err.Error(), "member remove") != lasting {
			t.Errorf("got %v", err)
		}
	}
}
