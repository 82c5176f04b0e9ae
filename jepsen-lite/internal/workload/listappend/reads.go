package listappend

import (
	"fmt"
	"slices"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// examine files a committed transaction's accesses by key, and checks each read
// against the transaction's earlier accesses.
func (a *analysis) examine(id int) {
	t, _ := a.ops[id].Output.(Transaction)
	known := map[int][]int64{} // the end of each list; all of it, once it was read
	wasRead := map[int]bool{}
	for _, access := range t.Accesses {
		key, list := access.Key, access.List
		k := a.keys[key]
		if k == nil {
			k = new(keyHistory)
			a.keys[key] = k
		}
		if !access.isRead() {
			known[key] = append(slices.Clip(known[key]), access.Append)
			k.appends = append(k.appends, access.Append)
			continue
		}
		others := len(list) - len(known[key])
		if others < 0 || !slices.Equal(list[others:], known[key]) || wasRead[key] && others > 0 {
			a.report("internal", fmt.Sprintf("%s read %v from key %d, where its own accesses imply %v", a.name(id), list, key, known[key]), []int{id})
			continue
		}
		if !wasRead[key] {
			external := read{id, list[:others]}
			a.checkSources(key, external)
			k.external = append(k.external, external)
			if len(k.external) == 1 || a.ops[id].Start > a.ops[k.latest.by].Start {
				k.latest = external
			}
		}
		if len(list) > len(k.longest.list) {
			k.longest = read{id, list}
		}
		known[key], wasRead[key] = list, true
	}
}

// checkSources checks that other transactions committed all that r saw.
func (a *analysis) checkSources(key int, r read) {
	for i, value := range r.list {
		fail := func(anomaly, why string, ids ...int) {
			a.report(anomaly, fmt.Sprintf("%s read %d from key %d, %s", a.name(r.by), value, key, why), append(ids, r.by))
		}
		switch w, written := a.writes[element{key, value}]; {
		case !written:
			fail("garbage", "to which nobody appended it")
		case w.aborted:
			fail("G1a", "which an aborted attempt of "+a.name(w.by)+" appended", w.by)
		case w.by == r.by:
			fail("internal", "before appending it")
		default:
			a.commit(w.by)
			if w.intermediate && i == len(r.list)-1 {
				fail("G1b", "without what "+a.name(w.by)+" appended next", w.by)
			}
		}
	}
}

// checkOrder checks that each read of the key is a prefix of one list of distinct values.
func (a *analysis) checkOrder(key int) {
	k := a.keys[key]
	order := k.longest.list
	if len(slices.Compact(slices.Sorted(slices.Values(order)))) < len(order) {
		k.unordered = true
		a.report("duplicate", fmt.Sprintf("%s read a value twice in key %d: %v", a.name(k.longest.by), key, order), []int{k.longest.by})
	}
	for _, r := range k.external {
		if !slices.Equal(r.list, order[:len(r.list)]) {
			k.unordered = true
			a.report("incompatible-order", fmt.Sprintf("%s read %v from key %d, which is no prefix of the %v that %s read",
				a.name(r.by), r.list, key, order, a.name(k.longest.by)), []int{r.by, k.longest.by})
			return
		}
	}
}

// checkLosses looks for acknowledged appends that are missing from the key's last
// read. One that the longest read holds is left to the search for cycles.
func (a *analysis) checkLosses(key int) {
	k := a.keys[key]
	if len(k.external) == 0 {
		return
	}
	for _, value := range k.appends {
		by := a.writes[element{key, value}].by
		if op := a.ops[by]; op.Outcome == history.OK && op.End < a.ops[k.latest.by].Start &&
			!slices.Contains(k.latest.list, value) && !slices.Contains(k.longest.list, value) {
			k.unordered = true
			a.report("lost-append", fmt.Sprintf("%s appended %d to key %d and was acknowledged, but %s began later and read %v",
				a.name(by), value, key, a.name(k.latest.by), k.latest.list), []int{by, k.latest.by})
		}
	}
}
