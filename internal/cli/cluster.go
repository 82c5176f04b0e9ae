package cli

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/replication"
)

const maxLocalMembers = 9

// A localCluster is what cluster up was asked for.
type localCluster struct {
	nodes, port int
	data        string
	example     bool
	login       client.Options
}

func clusterCommand() *cobra.Command {
	var lc localCluster
	up := &cobra.Command{
		Use:   "up",
		Short: "Run a cluster on this machine, until Ctrl-C",
		Long: fmt.Sprintf(`Run the members n1, n2, ... as processes on this machine, until Ctrl-C. Their
data and logs stay in the data folder, so the next run carries on from there.

A member that is killed is started again after %v. Settings that tune
'graft serve', such as GRAFT_LOG_LEVEL, reach the members. So do GRAFT_AUTH and
GRAFT_ADMIN_PASSWORD, and GRAFT_TLS_CERT with GRAFT_TLS_KEY and GRAFT_TLS_CA.`, restartDelay),
		Example: `  graft cluster up --example
  graft cluster up --nodes 5 --data five --port 9000`,
		Args: expect,
		RunE: func(cmd *cobra.Command, _ []string) error { return lc.up(cmd) },
	}
	up.Flags().IntVar(&lc.nodes, "nodes", 3, fmt.Sprintf("the number of members, from 1 to %d", maxLocalMembers))
	up.Flags().StringVar(&lc.data, "data", "graft-data", "the `DIR` for the members' data and logs")
	up.Flags().IntVar(&lc.port, "port", defaultPort, "the first member's client port; the others follow, and peer ports are 100 higher")
	up.Flags().BoolVar(&lc.example, "example", false, "load a small example graph, if the cluster is empty")
	return group("cluster", "Run a local cluster", up)
}

func (lc localCluster) check() error {
	switch highest := math.MaxUint16 - peerPortOffset - lc.nodes + 1; {
	case lc.nodes < 1 || lc.nodes > maxLocalMembers:
		return usagef("--nodes is %d; make it from 1 to %d", lc.nodes, maxLocalMembers)
	case lc.port < 1 || lc.port > highest:
		return usagef("--port is %d; make it from 1 to %d", lc.port, highest)
	case lc.data == "":
		return usagef("--data is empty; name a folder")
	default:
		return nil
	}
}

func memberID(i int) string { return fmt.Sprint("n", i+1) }

// makeFolders makes all members' folders at once, so that their number tells a
// later run the size of the cluster.
func (lc localCluster) makeFolders() error {
	if _, err := os.Stat(replication.SeedDir(lc.data)); err == nil {
		first := filepath.Join(lc.data, memberID(0))
		return fmt.Errorf("%s holds a restored or imported graph, which belongs in its first member's folder; run: %s && %s",
			lc.data, shellLine("mkdir", first), shellLine("mv", replication.SeedDir(lc.data), first))
	}
	existing := 0
	for i := range maxLocalMembers {
		if _, err := os.Stat(filepath.Join(lc.data, memberID(i))); err == nil {
			existing = i + 1
		}
	}
	_, err := os.Stat(replication.SeedDir(filepath.Join(lc.data, memberID(0))))
	if restored := err == nil && existing == 1; existing > 0 && existing != lc.nodes && !restored {
		return fmt.Errorf("%s holds a cluster of %s; use --nodes %d, or another --data", lc.data, counted(existing, "member"), existing)
	}
	for i := range lc.nodes {
		if err := os.MkdirAll(filepath.Join(lc.data, memberID(i)), 0o700); err != nil {
			return fmt.Errorf("%w; name a writable folder with --data", err)
		}
	}
	return nil
}

func (lc localCluster) specs() []memberSpec {
	peers := peersFlag{}
	for i := range lc.nodes {
		peers[memberID(i)] = loopback(lc.port + peerPortOffset + i)
	}
	specs := make([]memberSpec, lc.nodes)
	for i := range specs {
		id, address := memberID(i), loopback(lc.port+i)
		specs[i] = memberSpec{id: id, address: address, log: filepath.Join(lc.data, id+".log"), args: []string{
			"serve", "--id", id, "--data", filepath.Join(lc.data, id), "--listen", address, "--peers", peers.String(),
		}}
	}
	return specs
}

func (lc localCluster) addresses() []string {
	return mapped(lc.specs(), func(spec memberSpec) string { return spec.address })
}

func (lc localCluster) up(cmd *cobra.Command) (err error) {
	if err := lc.check(); err != nil {
		return err
	}
	if lc.login, err = localLogin(); err != nil {
		return err
	}
	if err := lc.makeFolders(); err != nil {
		return err
	}
	s, err := newSupervisor(cmd.Context(), cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	defer s.stop()
	if err = s.start(lc.specs()); err == nil {
		err = lc.greet(cmd, s)
	}
	if err == nil {
		err = s.watch()
	}
	if cmd.Context().Err() != nil {
		s.stop()
		s.say("The cluster has stopped. Its data stays in %s.", lc.data)
		return nil
	}
	return err
}

// greet waits until the cluster is ready, loads the example, and says what to try.
func (lc localCluster) greet(cmd *cobra.Command, s *supervisor) error {
	ctx := cmd.Context()
	c, err := client.New(lc.addresses(), lc.login)
	if err != nil {
		return err
	}
	defer c.Close()
	members, err := s.awaitReady(c)
	if err != nil {
		return err
	}
	if lc.example {
		if err := loadExample(ctx, c, s); err != nil {
			return fmt.Errorf("loading the example: %w", err)
		}
	}

	var text strings.Builder
	fmt.Fprintf(&text, "Graft is up, with its data in %s.\n\n", escape(lc.data))
	t := newTable(&text, "  ID", "ADDRESS", "ROLE", "PID", "LOG")
	var leader *process
	for i, p := range s.processes {
		t.row("  "+p.spec.id, p.spec.address, members[i].Role, p.cmd.Process.Pid, p.spec.log)
		if members[i].Role == client.Leader {
			leader = p
		}
	}
	if err := t.flush(); err != nil {
		return err
	}
	scheme := "http"
	if lc.login.TLS != nil {
		scheme = "https"
	}
	fmt.Fprintf(&text, "\nOpen the console in a browser: %s://%s\n", scheme, s.processes[0].spec.address)
	_, err = fmt.Fprint(cmd.OutOrStdout(), text.String(), lc.suggestions(ctx, c, leader))
	return err
}

func (lc localCluster) suggestions(ctx context.Context, c *client.Client, leader *process) string {
	var text strings.Builder
	suggest := func(command string, arguments ...string) {
		words := slices.Concat([]string{os.Args[0]}, strings.Fields(command), arguments)
		if lc.port != defaultPort || os.Getenv("GRAFT_ADDR") != "" {
			words = append(words, "--addr", strings.Join(lc.addresses(), ","))
		}
		if lc.login.TLS != nil {
			words = append(words, "--tls-ca", os.Getenv(environmentName("tls-ca")))
		}
		if lc.login.User != "" {
			words = append(words, "--user", lc.login.User)
		}
		fmt.Fprintf(&text, "  %s\n", shellLine(words...))
	}
	text.WriteString("\nIn another terminal, from this folder, try:\n\n")
	if _, err := c.Node(ctx, client.Key(exampleStart)); err == nil {
		suggest("query", "MATCH (t:Town)-[f:FERRY]->(i:Island) RETURN t.name, i.name, f.minutes")
		suggest("node get " + exampleStart)
		suggest("neighbors " + exampleStart + " --type FERRY")
		suggest("path " + exampleStart + " " + exampleEnd + " --weight minutes")
	} else {
		suggest("node put ada --label Person born=1815")
		suggest("node get ada")
		suggest("query", "MATCH (p:Person) RETURN p")
	}
	if lc.nodes >= 3 {
		fmt.Fprintf(&text, "\nThen kill the leader, %s, and watch the others carry on:\n\n  kill -9 %d\n", leader.spec.id, leader.cmd.Process.Pid)
		suggest("node put survivor alive=true")
	}
	suggest("status")
	text.WriteString("\nCtrl-C stops the cluster.\n")
	return text.String()
}
