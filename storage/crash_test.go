package storage_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage/vfs"
)

type crashStep = func(*process) error

func inTurn(steps ...crashStep) crashStep {
	return func(p *process) error {
		for _, step := range steps {
			if err := step(p); err != nil {
				return err
			}
		}
		return nil
	}
}

func writeTo(index uint64) crashStep { return func(p *process) error { return p.writeTo(index) } }

// halve cuts the last file that matches pattern to half its size.
func halve(pattern string) crashStep {
	return func(p *process) error {
		contents := p.disk.Contents()
		for _, name := range slices.Backward(slices.Sorted(maps.Keys(contents))) {
			if matches, _ := path.Match(path.Join(crashDir, pattern), name); matches && contents[name] != "" {
				return vfs.ReplaceFile(p.disk, name, []byte(contents[name][:len(contents[name])/2]))
			}
		}
		return fmt.Errorf("no file matches %s", pattern)
	}
}

// tearLog leaves half a record at the end of the newest segment.
func tearLog(p *process) error {
	segments := must(p.disk.ReadDir(crashDir + "/wal"))
	name := crashDir + "/wal/" + segments[len(segments)-1].Name()
	return vfs.ReplaceFile(p.disk, name, append(must(vfs.ReadFile(p.disk, name)), "half a record"...))
}

// A crashScenario is swept from the Open before act to the Close after it.
type crashScenario struct {
	name           string
	onlyReplicated bool
	prepare        crashStep
	act            crashStep // can be run again after any part of it
	reaches        crashfs.Kind
}

func crashScenarios() []crashScenario {
	open, shut, checkpoint := (*process).open, (*process).close, (*process).checkpoint
	oneSnapshot := inTurn(open, writeTo(3), checkpoint, writeTo(5))
	twoSnapshots := inTurn(oneSnapshot, checkpoint, writeTo(6))
	return []crashScenario{
		{"create, append and roll", false, inTurn(), writeTo(7), crashfs.Write},
		{"checkpoint", false, inTurn(twoSnapshots, shut), inTurn(writeTo(8), checkpoint), crashfs.Rename},
		{"commit during a checkpoint", false, inTurn(oneSnapshot, shut), func(p *process) error { return p.checkpointAmidCommits(7) }, crashfs.Rename},
		{"install", false, inTurn((*process).joinHistory, oneSnapshot, shut), inTurn(writeTo(6), installUnlessAhead, writeTo(streamedRecord+1)), crashfs.Rename},
		{"rebuild a snapshot", false, inTurn(twoSnapshots, shut, halve("snapshots/*/csr.bin")), inTurn(), crashfs.Rename},
		{"repair caches and the log", false, inTurn(oneSnapshot, shut, tearLog, halve("snapshots/*/mapped/*"), halve("snapshots/*/indexes/*"),
			func(p *process) error { return vfs.MakeDir(p.disk, crashDir+"/snapshots/staging-7/graft") }), writeTo(6), crashfs.Truncate},
		{"cut several segments", true, inTurn(open, writeTo(8), shut, halve("wal/*01.wal"), forgetDurable), writeTo(4), crashfs.Remove},
	}
}

func installUnlessAhead(p *process) error {
	if p.store.Position().Index > streamedRecord {
		return nil
	}
	return p.install()
}

// forgetDurable follows damage to records that only Raft can bring back.
func forgetDurable(p *process) error {
	p.durable = 0
	return nil
}

func (s crashScenario) run(p *process) error {
	err := inTurn((*process).open, s.act)(p)
	return errors.Join(err, p.close())
}

// eachCrashScenario gives sweep a source of processes that are ready to run a
// scenario, and the operations of an undisturbed run.
func eachCrashScenario(t *testing.T, sweep func(t *testing.T, s crashScenario, start func() *process, ops []crashfs.Op)) {
	t.Parallel()
	script := newScript(t)
	for seed, s := range crashScenarios() {
		for _, replicated := range []bool{false, true} {
			if s.onlyReplicated && !replicated {
				continue
			}
			t.Run(fmt.Sprintf("%s/replicated=%t", s.name, replicated), func(t *testing.T) {
				t.Parallel()
				prepared := &process{script: script, disk: crashfs.New(uint64(seed)), replicated: replicated}
				check(t, s.prepare(prepared))
				start := func() *process { return prepared.on(prepared.disk.AfterKill()) }
				var ops []crashfs.Op
				p := start()
				p.disk.Intercept(func(op crashfs.Op) error {
					ops = append(ops, op)
					return nil
				})
				check(t, s.run(p))
				if !slices.ContainsFunc(ops, func(op crashfs.Op) bool { return op.Kind == s.reaches }) {
					t.Fatalf("the scenario does not come to a %s", s.reaches)
				}
				sweep(t, s, start, ops)
			})
		}
	}
}

// A crashPoint is the moment before an operation, or after the last.
type crashPoint struct {
	name          string
	followsChange bool // if not, the disk is as it was at the point before
	*process
}

func crashPoints(t *testing.T, s crashScenario, p *process) (points []crashPoint) {
	changed := false
	note := func(op crashfs.Op) error {
		points = append(points, crashPoint{fmt.Sprint("operation ", len(points), " ", op), changed, p.on(p.disk.AfterKill())})
		changed = !slices.Contains([]crashfs.Kind{crashfs.Open, crashfs.Map, crashfs.ReadDir, crashfs.Read, crashfs.Stat, crashfs.Close}, op.Kind)
		return nil
	}
	p.disk.Intercept(note)
	check(t, s.run(p))
	check(t, note(crashfs.Op{Kind: "end"}))
	return points
}

// seenDisks spares checking again what an earlier crash has left too.
type seenDisks map[string]bool

func (seen seenDisks) isNew(p *process, also ...*crashfs.FS) bool {
	var key strings.Builder
	fmt.Fprint(&key, p.durable)
	for _, disk := range append(also, p.disk) {
		contents := disk.Contents()
		for _, name := range slices.Sorted(maps.Keys(contents)) {
			// Recovery removes these unread, so their contents make no difference.
			if _, inside, staged := strings.Cut(name, "staging-"); !staged || strings.Count(inside, "/") == 1 && strings.HasSuffix(inside, "/") {
				key.WriteString(name + "\x00" + contents[name] + "\x00")
			}
		}
	}
	known := seen[key.String()]
	seen[key.String()] = true
	return !known
}

func racing() bool {
	build, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// lossesAt gives each cut point every loss or, under the far slower race
// detector, one of them in turn.
func lossesAt(point int) []crashfs.Loss {
	losses := []crashfs.Loss{crashfs.ForgetAll, crashfs.Tear, crashfs.ForgetData, crashfs.Tear}
	if racing() {
		return losses[point%len(losses):][:1]
	}
	return losses
}

func TestPowerCutAtEveryOperation(t *testing.T) {
	writeOneMore := func(p *process) error { return p.writeTo(p.store.Position().Index + 1) }
	eachCrashScenario(t, func(t *testing.T, s crashScenario, start func() *process, _ []crashfs.Op) {
		points, seen := crashPoints(t, s, start()), seenDisks{}
		for n, point := range points {
			for _, loss := range lossesAt(n) {
				if p := point.on(point.disk.AfterPowerCut(loss)); seen.isNew(p) {
					if err := p.checkGoesOn(writeOneMore); err != nil {
						t.Fatalf("a power cut %s at %s: %v", loss, point.name, err)
					}
				}
			}
		}
		t.Logf("%d cut points, %d different disks", len(points), len(seen))
	})
}

// The work is quadratic, so of the disks that a first cut leaves only some, evenly
// spread, are recovered.
func TestSecondPowerCutAtEveryOperationOfRecovery(t *testing.T) {
	recoveries := 24
	if racing() {
		recoveries = 2
	}
	eachCrashScenario(t, func(t *testing.T, s crashScenario, start func() *process, _ []crashfs.Op) {
		recovery := crashScenario{act: inTurn()}
		first, second, cuts := seenDisks{}, seenDisks{}, 0
		var left []crashPoint
		for _, point := range crashPoints(t, s, start()) {
			if point.process = point.on(point.disk.AfterPowerCut(crashfs.Tear)); first.isNew(point.process) {
				left = append(left, point)
			}
		}
		for group := range slices.Chunk(left, len(left)/recoveries+1) {
			point := group[len(group)/2]
			for _, again := range crashPoints(t, recovery, point.process) {
				if !again.followsChange {
					continue
				}
				cuts++
				if p := again.on(again.disk.AfterPowerCut(crashfs.Tear)); second.isNew(p) {
					if err := p.checkRecovers(nil); err != nil {
						t.Fatalf("a power cut at %s, and another at %s of recovery: %v", point.name, again.name, err)
					}
				}
			}
		}
		t.Logf("%d second cuts, %d different disks", cuts, len(second))
	})
}

// What a killed process left unsynced looks durable to the next one.
func TestKillAtEveryOperationAndThenAPowerCut(t *testing.T) {
	eachCrashScenario(t, func(t *testing.T, s crashScenario, start func() *process, _ []crashfs.Op) {
		seen := seenDisks{}
		for _, point := range crashPoints(t, s, start()) {
			if seen.isNew(point.process, point.disk.AfterPowerCut(crashfs.ForgetAll)) {
				if err := point.checkGoesOn(s.act); err != nil {
					t.Fatalf("a kill at %s: %v", point.name, err)
				}
			}
		}
	})
}

// eachFault calls inject with each way in which each operation can fail, and counts them.
func eachFault(ops []crashfs.Op, inject func(n int, hook func(crashfs.Op) error, cause error)) (faults int) {
	for n, op := range ops {
		inject(n, crashfs.IOErrorAt(n), syscall.EIO)
		if faults++; op.Kind.NeedsSpace() {
			inject(n, crashfs.FullFrom(n), syscall.ENOSPC)
			faults++
		}
	}
	return faults
}

func TestFaultAtEveryOperation(t *testing.T) {
	eachCrashScenario(t, func(t *testing.T, s crashScenario, start func() *process, ops []crashfs.Op) {
		seen := seenDisks{}
		faults := eachFault(ops, func(n int, hook func(crashfs.Op) error, cause error) {
			p := start()
			before := p.disk.Contents()
			p.disk.Intercept(hook)
			err := s.run(p)
			if errors.Is(err, cause) {
				err = nil
			}
			p.disk.Intercept(nil)
			err = errors.Join(err, p.checkTidy(func(name string) bool {
				_, old := before[name]
				// Until its successor stands, the damaged snapshot says which index to rebuild.
				return old || strings.Contains(name, ".damaged")
			}))
			// The contents do not show that a failed sync has dropped a part of them.
			dropsLog := ops[n].Kind == crashfs.Sync && strings.HasSuffix(ops[n].Path, ".wal")
			if cut := p.on(p.disk.AfterPowerCut(crashfs.ForgetAll)); err == nil && (seen.isNew(p, cut.disk) || dropsLog) {
				torn := p.on(p.disk.AfterPowerCut(crashfs.Tear))
				err = errors.Join(cut.checkRecovers(nil), torn.checkRecovers(nil), p.checkGoesOn(s.act))
			}
			if err != nil {
				t.Fatalf("%q at operation %d %v: %v", cause, n, ops[n], err)
			}
		})
		t.Logf("%d faults", faults)
	})
}

// A snapshot whose publication failed may be on the disk under either name.
func TestFailedPublicationIsSafeAndCanBeRetried(t *testing.T) {
	script := newScript(t)
	for name, fails := range map[string]func(op crashfs.Op, failures int) bool{
		"one sync":     func(op crashfs.Op, failures int) bool { return op.Kind == crashfs.SyncDir && failures == 0 },
		"every sync":   func(op crashfs.Op, _ int) bool { return op.Kind == crashfs.SyncDir },
		"the way back": func(op crashfs.Op, failures int) bool { return op.Kind == crashfs.SyncDir || failures > 0 },
	} {
		t.Run(name, func(t *testing.T) {
			p := &process{script: script, disk: crashfs.New(1), replicated: true}
			check(t, inTurn((*process).open, writeTo(2))(p))
			defer func() { check(t, p.close()) }()
			staged, failures := must(p.store.Receive(t.Context(), bytes.NewReader(script.stream))), 0
			check(t, staged.Attach(fmt.Append(nil, streamedRecord)))
			p.disk.Intercept(func(op crashfs.Op) error {
				if !strings.Contains(op.Path, "snapshots") || !op.Kind.NeedsSpace() || !fails(op, failures) {
					return nil
				}
				failures++
				return syscall.EIO
			})
			wantError(t, staged.Commit(), syscall.EIO)
			p.disk.Intercept(nil)
			check(t, p.checkTidy(nil))
			for range 16 {
				check(t, p.on(p.disk.AfterPowerCut(crashfs.Tear)).checkRecovers(nil))
			}
			check(t, errors.Join(p.install(), p.checkTidy(nil)))
			check(t, p.on(p.disk.AfterPowerCut(crashfs.ForgetAll)).checkRecovers(nil))
		})
	}
}
