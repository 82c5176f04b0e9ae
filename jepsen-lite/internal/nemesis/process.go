//go:build unix

package nemesis

import (
	"context"
	"time"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

const install = "install"

func processFaults() []Fault {
	return []Fault{
		{Name: history.KillLeader, About: "SIGKILL of the leader", restarts: true, lane: processLane, inject: func(t *turn) error { return t.kill(t.leaderFirst()[:1]) }},
		{Name: "kill-one", About: "SIGKILL of one member", restarts: true, lane: processLane, inject: func(t *turn) error { return t.kill(t.shuffled()[:1]) }},
		{Name: "kill-most", About: "SIGKILL of a majority", restarts: true, lane: processLane, inject: func(t *turn) error { return t.kill(t.shuffled()[:t.majority()]) }},
		{Name: "kill-all", About: "SIGKILL of every member", restarts: true, lane: processLane, inject: func(t *turn) error { return t.kill(t.Members) }},
		{Name: "restart", About: "SIGTERM of one member", restarts: true, lane: processLane, inject: (*turn).restart},
		{Name: "pause", About: "SIGSTOP of a minority", lane: processLane, inject: (*turn).pause},
		{Name: "transfer", About: "leadership is handed from member to member", lane: processLane, inject: (*turn).transfer},
		{Name: install, About: "a follower misses so much that it needs a snapshot", restarts: true, lane: processLane, inject: (*turn).install},
		{Name: "replace", About: "a member, running or dead, is removed, and joins again on an empty directory", restarts: true, lane: processLane, inject: (*turn).replace},
		{Name: "stale-entry", About: "a leader stalls before it proposes an entry, until it has lost and regained the lead", TestBuild: true, lane: processLane, inject: (*turn).staleEntry},
	}
}

// kill keeps its victims down for longer than a failover takes, so that it is
// the survivors who end the outage.
func (t *turn) kill(victims members) error {
	cluster.Together(victims, (*cluster.Member).Kill)
	t.begin("%v", victims)
	if len(victims) < t.majority() {
		cluster.Sleep(t.ctx, time.Second)
	}
	t.hold()
	return victims.start()
}

func (t *turn) restart() error {
	m := t.shuffled()[0]
	t.begin("%s", m.ID)
	m.Terminate()
	return m.Start()
}

func (t *turn) pause() error {
	victims := t.shuffled()[:1+t.rand.IntN(t.majority()-1)]
	cluster.Together(victims, (*cluster.Member).Pause)
	t.begin("%v", victims)
	t.hold()
	cluster.Together(victims, (*cluster.Member).Resume)
	return nil
}

func (t *turn) lead(m *cluster.Member) bool {
	return t.ask(func(ctx context.Context) error { return m.Admin.TransferLeadership(ctx, m.ID) })
}

func (t *turn) transfer() error {
	var led members
	t.begin("")
	for _, m := range t.leaderFirst()[1:] {
		if t.lead(m) {
			led = append(led, m)
		}
		cluster.Sleep(t.ctx, t.between(0, 200*time.Millisecond))
	}
	t.record.Detail, t.missed = "to "+led.String(), len(led) == 0
	return nil
}

func (t *turn) staleEntry() error {
	const gap = 200 * time.Millisecond
	all := t.leaderFirst()
	control := chaos.Control(all[0].ControlDir)
	release, err := control.StallOnce()
	if err != nil {
		return err
	}
	t.begin("%s, by way of %s", all[0].ID, all[1].ID)
	cluster.Sleep(t.ctx, gap)
	stalled, left := control.Stalled(), t.lead(all[1])
	cluster.Sleep(t.ctx, gap)
	cameBack := t.lead(all[0])
	t.missed = !stalled || !left || !cameBack
	cluster.Sleep(t.ctx, t.between(0, 100*time.Millisecond))
	return release()
}

// install kills the follower again half the time, about when the snapshot arrives.
func (t *turn) install() error {
	all := t.leaderFirst()
	laggard := all[len(all)-1]
	laggard.Kill()
	before := laggard.Installs()
	t.begin("%s", laggard.ID)
	t.hold()
	t.checkpointOn(all[:len(all)-1])
	err := laggard.Start()
	if err == nil && t.coin() {
		cluster.Sleep(t.ctx, t.between(20*time.Millisecond, 200*time.Millisecond))
		laggard.Kill()
		err = laggard.Start()
	}
	t.missed = !cluster.Poll(t.ctx, 2*time.Second, func() bool { return laggard.Installs() > before })
	return err
}
