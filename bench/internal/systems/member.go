package systems

import (
	"context"
	"fmt"
	"os/exec"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/members"
	"github.com/graftdb/graft/bench/internal/suite"
)

func restore(ctx context.Context, env suite.Env, d *dataset.Dataset, dir string) error {
	return WithSnapshot(ctx, d, func(snapshot string) error {
		if output, err := exec.CommandContext(ctx, env.Graft, "restore", snapshot, "--data", members.DataDir(dir, 0)).CombinedOutput(); err != nil {
			return fmt.Errorf("graft restore: %w: %s", err, output)
		}
		return nil
	})
}

// MemberDir returns the kept directory of a Graft member that has a dataset.
func MemberDir(ctx context.Context, env suite.Env, d *dataset.Dataset) (string, error) {
	return d.Derived("graft-member", func(dir string) error {
		if err := restore(ctx, env, d, dir); err != nil {
			return err
		}
		member, err := StartMember(ctx, env, dir)
		if err != nil {
			return err
		}
		defer member.Close()
		return RunAll(ctx, member, "CALL db.awaitIndexes()")
	})
}

// StartMember runs a Graft cluster of one member in dir, and connects to it over Bolt.
func StartMember(ctx context.Context, env suite.Env, dir string) (System, error) {
	cluster, err := members.Start(ctx, env, dir, 1, "--query-timeout", QueryLimit.String())
	if err != nil {
		return nil, err
	}
	return overBolt(ctx, member{cluster}, cluster.Addresses()[0])
}

type member struct{ *members.Cluster }

func (m member) Close() {
	m.Stop(0)
	m.Cluster.Close()
}
