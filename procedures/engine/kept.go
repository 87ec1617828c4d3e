package engine

import (
	"maps"
	"slices"
	"sync"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// A kept result stays decoded between calls, with its follower. One run at a time has it.
type kept struct {
	procedure *Procedure
	follower  Follower

	mu      sync.Mutex   // Guards the rest against a checkpoint. A run holds it from the update until it publishes.
	state   state.Holder // In the live numbering.
	values  *Values
	leaders leaders
	// What a checkpoint saves beside the state. Only its preview is yet to be made. The edition
	// is nil from the start of an update until its rows have passed their check, so for ever if they do not.
	header  store.Result
	edition *Edition
	scores  scores
}

// keep starts to follow a state, which is in natural order and stays as it is. It is nil if the procedure will not.
func keep(c *Call, s state.Holder, view *store.LiveView) (*kept, error) {
	p := c.procedure
	from := slices.Repeat([]int32{-1}, view.Graph().Nodes())
	place := int32(0)
	for node := range view.Order() {
		from[node] = place
		place++
	}

	k := &kept{procedure: p, state: p.renumber(s, from)}
	k.follower = p.follow(c, k.state, c.shape().simplify(view.Graph()))
	if k.follower == nil {
		return nil, nil
	}
	var err error
	k.values, err = readValues(k.follower, view)
	if err == nil && p.isRanked() {
		k.leaders = findLeaders(k.values)
	}
	return k, err
}

// natural returns a copy of the state in the natural order of the view that it is for.
func (k *kept) natural(view *store.LiveView) state.Holder {
	return k.procedure.renumber(k.state, slices.AppendSeq(make([]int32, 0, view.Len()), view.Order()))
}

// update follows a change. If that is not done, it returns the state in natural order, and is of no more use.
func (k *kept) update(c *Call, d *graph.LiveDelta) (unfinished state.Holder, err error) {
	k.edition = nil
	var changed []int32
	if !d.Empty() {
		var done bool
		changed, done = k.follower.Update(c, d)
		if !done {
			return k.natural(c.view), nil
		}
	}

	if len(d.Departed) > 0 {
		changed = slices.DeleteFunc(changed, func(node int32) bool { return !c.view.Has(node) })
	}
	changed = append(changed, d.Arrived...)
	values, err := k.values.with(k.follower, c.view, changed)
	if err != nil {
		return nil, err
	}
	if k.procedure.isRanked() {
		k.leaders = k.leaders.after(k.values, values, append(changed, d.Departed...))
	}
	k.values = values
	return nil, nil
}

func (k *kept) rows(c *Call) *liveRows {
	return &liveRows{k.procedure, k.values, k.leaders, k.follower.Rows(c, k.values)}
}

// published returns a copy of the state in natural order, or nil.
func (k *kept) published() (store.Result, *Edition, state.Holder, scores) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.edition == nil {
		return k.header, nil, nil, nil
	}
	return k.header, k.edition, k.natural(k.values.view), k.scores
}

// checkpoint is a [store.StateFunc].
func (k *kept) checkpoint() (store.Result, []store.Section) {
	header, edition, s, scores := k.published()
	if s == nil {
		return header, nil
	}
	header.Preview = edition.preview()
	return header, scores.appendTo(encodeState(s))
}

// keptBudget bounds the memory of a view's kept results that have no name. The newest stays, whatever its size.
const keptBudget = 128 << 20

// keptResults are those of one family of views, since they are in its numbering.
type keptResults struct {
	mu    sync.Mutex
	byKey map[string]*kept
}

// take removes a result, and returns it or nil.
func (ks *keptResults) take(key string) *kept {
	ks.mu.Lock()
	defer ks.mu.Unlock()
	k := ks.byKey[key]
	delete(ks.byKey, key)
	return k
}

func (ks *keptResults) put(key string, k *kept) {
	ks.mu.Lock()
	defer ks.mu.Unlock()
	if ks.byKey == nil {
		ks.byKey = map[string]*kept{}
	}
	ks.byKey[key] = k
}

// trim forgets the results that are no longer saved, and past the budget, those that were least recently used.
// Any whose save was put off is still held by the store, until that is made.
func (ks *keptResults) trim(saved []store.Result) {
	ks.mu.Lock()
	defer ks.mu.Unlock()
	saved = slices.DeleteFunc(slices.Clone(saved), func(r store.Result) bool { return ks.byKey[r.Key] == nil })
	slices.SortFunc(saved, func(a, b store.Result) int { return b.Used.Compare(a.Used) })

	stays := map[string]bool{}
	budget := int64(keptBudget)
	for _, r := range saved {
		if len(r.Names) == 0 {
			const bytesPerNode = 24 // Its values, and a follower's scratch.
			budget -= r.Bytes + bytesPerNode*int64(ks.byKey[r.Key].values.view.Len())
		}
		stays[r.Key] = len(r.Names) > 0 || budget >= 0
	}
	maps.DeleteFunc(ks.byKey, func(key string, _ *kept) bool { return !stays[key] })
}
