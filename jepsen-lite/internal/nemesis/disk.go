//go:build unix

package nemesis

import (
	"errors"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
)

func diskFaults() []Fault {
	disk := func(name, about string, state chaos.DiskState) Fault {
		return Fault{Name: name, About: about, TestBuild: true, restarts: state != chaos.SlowDisk, lane: processLane, inject: func(t *turn) error { return t.spoilDisk(state) }}
	}
	return []Fault{
		disk("slow-disk", "one member's writes and syncs are slow", chaos.SlowDisk),
		disk("failing-disk", "some of one member's writes and syncs give I/O errors", chaos.FailingDisk),
		disk("full-disk", "one member's disk has no room", chaos.FullDisk),
		{Name: "power-one", About: "one member loses power, and whatever it had not synced", TestBuild: true, restarts: true, lane: processLane, inject: func(t *turn) error {
			return t.cutPower(t.shuffled()[:1])
		}},
		{Name: "power-all", About: "every member does, at once", TestBuild: true, restarts: true, lane: processLane, inject: func(t *turn) error {
			return t.cutPower(t.Members)
		}},
		{Name: "damage", About: "a killed member finds a byte flipped in, or the end cut off, a file that it can repair", restarts: true, lane: processLane, inject: (*turn).damage},
	}
}

// spoilDisk restarts a member whose disk failed, as its operator would.
func (t *turn) spoilDisk(state chaos.DiskState) error {
	m := t.shuffled()[0]
	control := chaos.Control(m.ControlDir)
	if state != chaos.SlowDisk {
		m.ExpectDiskError()
	}
	if err := control.SetDisk(state); err != nil {
		return err
	}
	t.begin("%s", m.ID)
	if t.coin() {
		t.checkpointOn(members{m})
	}
	t.hold()
	if err := control.SetDisk(chaos.HealthyDisk); err != nil || state == chaos.SlowDisk {
		return err
	}
	m.Terminate()
	return m.Start()
}

func (t *turn) cutPower(victims members) (err error) {
	cluster.Together(victims, (*cluster.Member).Pause) // so that none outlives another
	cluster.Together(victims, (*cluster.Member).Kill)
	t.begin("%v", victims)
	for _, m := range victims {
		lost, cutErr := chaos.Control(m.ControlDir).CutPower(t.rand.Uint64())
		t.record.Detail, err = t.record.Detail+"; "+m.ID+" lost "+lost, errors.Join(err, cutErr)
	}
	t.hold()
	return errors.Join(err, victims.start())
}
