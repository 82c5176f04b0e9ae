package graphs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/members"
	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/loopback"
)

const heapMetric, snapshotMetric = "go_memstats_heap_inuse_bytes", "graft_checkpoint_bytes"

// observed is a cluster of one member that has an R-MAT graph, with the ways to reach it.
type observed struct {
	env     suite.Env
	data    *dataset.Dataset
	cluster *members.Cluster
	admin   *client.Client
	session systems.System
}

func observe(ctx context.Context, env suite.Env, d *dataset.Dataset, cluster *members.Cluster) (o *observed, err error) {
	o = &observed{env: env, data: d, cluster: cluster}
	if o.admin, err = client.New(cluster.Addresses(), client.Options{NoDiscovery: true}); err != nil {
		return nil, err
	} else if o.session, err = systems.Connect(ctx, cluster.Addresses()[0]); err != nil {
		return nil, errors.Join(err, o.admin.Close())
	}
	return o, nil
}

func (o *observed) close() {
	o.session.Close()
	_ = o.admin.Close()
}

func (o *observed) createIndex(ctx context.Context) error {
	if _, err := o.admin.Exec(ctx, "CREATE INDEX FOR (n:Node) ON (n.id)", nil); err != nil {
		return err
	}
	// A small graph gets its index without one.
	_, err := o.admin.Checkpoint(ctx)
	return err
}

// restart kills the member, and returns when it has answered again, with more in its environment.
func (o *observed) restart(ctx context.Context, environment ...string) error {
	o.cluster.Kill(0)
	o.cluster.Env = environment
	if err := o.cluster.Restart(ctx, 0); err != nil {
		return err
	}
	session, err := systems.Connect(ctx, o.cluster.Addresses()[0])
	if err != nil {
		return err
	}
	o.session.Close()
	o.session = session
	return expect(ctx, session, "MATCH (n:Node {id: 7}) RETURN n.name", "node 7")
}

// installOnReplica has a new member join, waits until it has the graph, and removes it.
func (o *observed) installOnReplica(ctx context.Context, dir string) error {
	const id = "replica"
	statuses, err := o.admin.Status(ctx)
	if err != nil {
		return err
	}
	ports, err := proc.FreePorts(2)
	if err != nil {
		return err
	}
	replica, err := proc.Start(ctx, dir+".log", nil, o.env.Graft, "serve", "--id", id, "--data", dir, "--replica", "--join", statuses[0].PeerAddress,
		"--listen", loopback.Address(ports[0]), "--peer-listen", loopback.Address(ports[1]))
	if err != nil {
		return err
	}
	defer replica.Kill()
	err = proc.Await(ctx, time.Hour, []*proc.Process{replica}, func(ctx context.Context) error {
		statuses, err := o.admin.Status(ctx)
		for _, s := range statuses {
			if s.ID == id && s.Ready && s.Edges == uint64(o.data.Tables[1].Rows) {
				return nil
			}
		}
		time.Sleep(20 * time.Millisecond) // so that asking takes little from the members
		return errors.Join(err, errors.New("the replica lacks the graph"))
	})
	if err != nil {
		return err
	}
	return o.admin.RemoveMember(ctx, id)
}

func (o *observed) metric(ctx context.Context, name string) (value float64, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+o.cluster.Addresses()[0]+"/metrics", nil)
	if err != nil {
		return 0, err
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(page), "\n"+name+" ")
	if _, err := fmt.Sscan(rest, &value); err != nil {
		return 0, fmt.Errorf("reading the metric %s: %w", name, err)
	}
	return value, nil
}
