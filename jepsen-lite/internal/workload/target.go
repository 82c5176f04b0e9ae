package workload

import (
	"math/rand/v2"
	"time"
)

// stay is how long a process keeps its target.
const stay = 700 * time.Millisecond

// StaysOnCluster reports whether p must use only p.Cluster. One process in four
// does, so that a gap in acknowledged writes is the cluster's and not a member's.
func (p *Process) StaysOnCluster() bool { return p.ID%4 == 0 }

// CurrentTarget returns where p sends its next call. It changes only now and
// then, so that a hung member holds up some processes rather than all.
func (p *Process) CurrentTarget() Target {
	if p.StaysOnCluster() {
		return p.Cluster
	}
	period := uint64(p.Recorder.Now() / stay)
	if i := rand.New(rand.NewPCG(uint64(p.ID), period)).IntN(len(p.Members) + 1); i < len(p.Members) {
		return p.Members[i]
	}
	return p.Cluster
}
