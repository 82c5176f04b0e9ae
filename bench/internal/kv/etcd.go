package kv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/internal/loopback"
)

const (
	etcdName = "etcd"
	// etcdAttempt is how long one try at a write may take during a failover.
	etcdAttempt = 50 * time.Millisecond
)

func etcdProgram(env suite.Env) string { return filepath.Join(env.Peers, "etcd") }

type etcdCluster struct {
	urls      []string
	processes []*proc.Process
}

func startEtcd(ctx context.Context, env suite.Env, dir string) (cluster, error) {
	ports, err := proc.FreePorts(2 * memberCount)
	if err := errors.Join(err, os.MkdirAll(dir, 0o700)); err != nil {
		return nil, err
	}
	c := &etcdCluster{}
	var founders []string
	for i := range memberCount {
		c.urls = append(c.urls, "http://"+loopback.Address(ports[i]))
		founders = append(founders, fmt.Sprintf("n%d=http://%s", i+1, loopback.Address(ports[memberCount+i])))
	}
	for i, founder := range founders {
		name, peerURL, _ := strings.Cut(founder, "=")
		p, err := proc.Start(ctx, filepath.Join(dir, name+".log"), nil, etcdProgram(env),
			"--name", name, "--data-dir", filepath.Join(dir, name), "--log-level", "error",
			"--listen-client-urls", c.urls[i], "--advertise-client-urls", c.urls[i],
			"--listen-peer-urls", peerURL, "--initial-advertise-peer-urls", peerURL, "--initial-cluster", strings.Join(founders, ","))
		if err != nil {
			c.Close()
			return nil, err
		}
		c.processes = append(c.processes, p)
	}
	return c, nil
}

func (c *etcdCluster) Leader(ctx context.Context) (leader int, err error) {
	err = proc.Await(ctx, time.Minute, c.processes, func(ctx context.Context) error {
		leader = -1
		for i := range c.urls {
			if leads, err := c.leads(ctx, i); err != nil {
				return err
			} else if leads {
				leader = i
			}
		}
		if leader < 0 {
			return errors.New("no member leads")
		}
		return nil
	})
	return leader, err
}

func (c *etcdCluster) leads(ctx context.Context, member int) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
	defer cancel()
	s, err := c.client(member)
	if err != nil {
		return false, err
	}
	defer s.Close()
	status, err := s.Status(ctx, c.urls[member])
	return err == nil && status.Leader == status.Header.MemberId, err
}

func (c *etcdCluster) Kill(member int) { c.processes[member].Kill() }

func (c *etcdCluster) PeakMemory() (peak int64) {
	for _, p := range c.processes {
		peak = max(peak, p.PeakMemory())
	}
	return peak
}

func (c *etcdCluster) Close() {
	for _, p := range c.processes {
		p.Kill()
	}
}

func (c *etcdCluster) client(members ...int) (*clientv3.Client, error) {
	config := clientv3.Config{Logger: zap.NewNop()}
	for _, i := range members {
		config.Endpoints = append(config.Endpoints, c.urls[i])
	}
	return clientv3.New(config)
}

func (c *etcdCluster) connect(members ...int) (store, error) {
	s, err := c.client(members...)
	return etcdStore{s}, err
}

type etcdStore struct{ *clientv3.Client }

func (s etcdStore) put(ctx context.Context, key string, value []byte) error {
	_, err := s.Put(ctx, key, string(value))
	return err
}

func (s etcdStore) putThroughFailover(ctx context.Context, key string, value []byte) error {
	return proc.Await(ctx, time.Minute, nil, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, etcdAttempt)
		defer cancel()
		return s.put(ctx, key, value)
	})
}

func (s etcdStore) get(ctx context.Context, key string) ([]byte, error) {
	response, err := s.Get(ctx, key)
	if err != nil || len(response.Kvs) == 0 {
		return nil, err
	}
	return response.Kvs[0].Value, nil
}

func (s etcdStore) scan(ctx context.Context, visit func(string, []byte)) error {
	response, err := s.Get(ctx, "", clientv3.WithFromKey())
	if err != nil {
		return err
	}
	for _, record := range response.Kvs {
		visit(string(record.Key), record.Value)
	}
	return nil
}
