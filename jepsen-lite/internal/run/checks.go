//go:build unix

package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// A run says too little unless so many writes succeed, and so many for each second asked for.
const leastWrites, leastWritesPerSecond = 50, 5

// outageLimit is how long writes may be out with no fault in force.
const outageLimit = 10 * time.Second

func (c Config) writesNeeded() int {
	return max(leastWrites, int(leastWritesPerSecond*c.Duration.Seconds()))
}

var errDiverged = errors.New("the members' graphs differ")

// checkHealed requires that the cluster is whole again, and takes the final reads.
func (r *runner) checkHealed(ctx context.Context) (findings []history.Finding) {
	resumed, err := r.awaitWrite(ctx)
	if err == nil {
		err = r.cluster.AwaitReady(ctx)
	}
	// A cluster that did not recover may also have lost data, which only the reads can show.
	err = cmp.Or(err, r.readFinal(ctx))
	findings = append(findings, finding("recovery", err, fmt.Sprintf("writes resumed %v after healing, and every member is ready", resumed)))
	if err == nil {
		findings = append(findings, r.checkHashes(ctx))
	}
	survival := history.Finding{Check: "survival", Summary: "no member died unprovoked"}
	if survival.Steps = r.cluster.Deaths(); len(survival.Steps) > 0 {
		survival.Verdict, survival.Summary = history.Fail, "a member died unprovoked"
	}
	return append(findings, survival)
}

// awaitWrite returns how long it took until a write of the load's own client succeeded.
func (r *runner) awaitWrite(ctx context.Context) (time.Duration, error) {
	healed := time.Now()
	ctx, cancel := context.WithTimeout(ctx, outageLimit)
	defer cancel()
	err := r.cluster.Await(ctx, func(ctx context.Context) error {
		var b client.Batch
		b.RequireAbsent(client.Key("absent")) // It is committed like any write, and disturbs no workload.
		b.DeleteNode(client.Key("absent"), client.IfExists)
		_, err := r.cluster.Client.Write(ctx, &b)
		return err
	})
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("writes had not resumed %v after healing: %w", outageLimit, err)
	}
	return time.Since(healed).Round(time.Millisecond), err
}

// readFinal uses a new client. One that has seen a revision which the cluster
// then lost is refused, and so could not show the loss.
func (r *runner) readFinal(ctx context.Context) (err error) {
	p := r.process(r.Clients)
	if p.Cluster.Client, err = r.cluster.NewClient(); err != nil {
		return err
	}
	return r.cluster.Await(ctx, func(ctx context.Context) error { return r.Workload.Finish(ctx, p) })
}

// checkHashes tries again only while a member gives no hash. A difference is final.
func (r *runner) checkHashes(ctx context.Context) history.Finding {
	var v client.Verification
	err := r.cluster.Await(ctx, func(ctx context.Context) (err error) {
		v, err = r.cluster.Client.Verify(ctx)
		for _, m := range v.Members {
			if m.Problem != "" {
				return fmt.Errorf("%s gave no hash: %s", m.ID, m.Problem)
			}
		}
		return err
	})
	if err == nil && !v.Equal {
		err = fmt.Errorf("%w at revision %d: %+v", errDiverged, v.Revision, v.Members)
	}
	return finding("convergence", err, fmt.Sprintf("%d members have the same hash at revision %d", len(v.Members), v.Revision))
}

func finding(check string, err error, passed string) history.Finding {
	if err != nil {
		return history.Finding{Check: check, Verdict: history.Fail, Summary: err.Error()}
	}
	return history.Finding{Check: check, Summary: passed}
}

// judge checks what holds for every workload's history.
func (r *runner) judge(result *history.Run) []history.Finding {
	findings := []history.Finding{checkAvailability(result), r.checkCoverage(result)}
	if len(r.Faults) == 0 {
		var err error
		if result.Terms > 0 {
			err = fmt.Errorf("the term rose by %d, with no fault", result.Terms)
		}
		findings = append(findings, finding("stability", err, "there was no election"))
	}
	return findings
}

func checkAvailability(result *history.Run) history.Finding {
	outage := result.LongestUnprovokedOutage()
	length := outage.Length().Round(time.Millisecond)
	var err error
	if outage.Length() > outageLimit {
		err = fmt.Errorf("no write succeeded for %v from %v, with no fault in force", length, outage.Start.Round(time.Millisecond))
	}
	return finding("availability", err, fmt.Sprintf("with no fault in force, writes were out for at most %v", length))
}

func (c Config) checkCoverage(result *history.Run) history.Finding {
	writes := 0
	for _, op := range result.Ops {
		if op.AcknowledgedWrite() {
			writes++
		}
	}
	f := history.Finding{Check: "coverage", Summary: fmt.Sprintf("%d writes succeeded, under %d faults", writes, len(result.Faults))}
	if len(result.Misses) > 0 {
		f.Summary += fmt.Sprintf("; %d more showed no effect", len(result.Misses))
	}
	if least := c.writesNeeded(); writes < least {
		f.Verdict, f.Summary = history.Inconclusive, fmt.Sprintf("only %d writes succeeded, and %d are needed", writes, least)
	} else if len(c.Faults) > 0 && len(result.Faults) == 0 {
		f.Verdict, f.Summary = history.Inconclusive, fmt.Sprintf("no fault showed an effect, of %d tried; lengthen --duration", len(result.Misses))
	}
	return f
}
