package charging

import (
	"cmp"
	"context"
	"slices"
)

// mostBundles is how many unserved trips propose a bundle for one move.
const mostBundles = 300

// limits are what a plan may use.
type limits struct {
	costs  []float64 // By site.
	count  float64   // Infinite if there is no limit, as the budget is.
	budget float64
}

func (l limits) costOf(sites []int32) (cost float64) {
	for _, site := range sites {
		cost += l.costs[site]
	}
	return cost
}

func (l limits) allow(count int, cost float64) bool {
	return float64(count) <= l.count && cost <= l.budget*(1+slack)
}

// price is the share of each limit that some sites take, added up.
func (l limits) price(count int, cost float64) float64 { return cost/l.budget + float64(count)/l.count }

// A move adds one site, or a bundle of sites that together serve some trip.
type move struct {
	sites      []int32 // Ascending.
	gain, cost float64
	worth      float64 // Gain for its price.
}

// A mover is one thread's space for finding moves.
type mover struct {
	scorer
	limits

	// Of the choice that moves start from.
	chosen []int32
	spent  float64
	roles  []role // By site.

	forward, backward hopTree
	servesAlone       []bool // By site, for the trip at hand.
	joined            []int32

	corridor []int32
	least    []float64 // By site: the least length of a settled label.
	settled  []settledLabel
	labels   queue
}

type role uint8

const (
	free role = iota
	built
	barred
)

// A settledLabel is a walk over hops, with the new sites that it calls at.
type settledLabel struct {
	site, previous int32
	count          int
	cost           float64
}

func newMover(o *overlay, l limits) *mover {
	return &mover{
		scorer:      scorer{overlay: o},
		limits:      l,
		roles:       make([]role, o.sites),
		servesAlone: make([]bool, o.sites),
		least:       make([]float64, o.sites),
	}
}

func (m *mover) fits(count int, cost float64) bool { return m.allow(len(m.chosen)+count, m.spent+cost) }

// moves returns those that fit, use no forbidden site and gain something, the best for their price first.
func (m *mover) moves(ctx context.Context, from choice, forbidden []int32) ([]move, error) {
	m.chosen, m.spent = from.sites, m.costOf(from.sites)
	hasRoom := false
	for site, cost := range m.costs {
		m.roles[site] = barred
		if m.fits(1, cost) {
			m.roles[site], hasRoom = free, true
		}
	}
	if !hasRoom {
		return nil, nil
	}
	for _, site := range forbidden {
		m.roles[site] = barred
	}
	for _, site := range from.sites {
		m.roles[site] = built
	}

	bundles, err := m.bundles(ctx, from.unserved)
	if err != nil {
		return nil, err
	}
	gains := make([]float64, m.sites)
	for _, t := range from.unserved {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m.credit(&m.trips[t], gains, bundles)
	}
	moves := bundles
	for site, gain := range gains {
		moves = append(moves, move{sites: []int32{int32(site)}, gain: gain})
	}
	return m.rank(moves), nil
}

func (m *mover) rank(moves []move) []move {
	moves = slices.DeleteFunc(moves, func(mv move) bool { return mv.gain == 0 })
	for i := range moves {
		mv := &moves[i]
		mv.cost = m.costOf(mv.sites)
		mv.worth = mv.gain / m.price(len(mv.sites), mv.cost)
	}
	slices.SortFunc(moves, func(a, b move) int {
		return cmp.Or(cmp.Compare(b.worth, a.worth), cmp.Compare(a.cost, b.cost), slices.Compare(a.sites, b.sites))
	})
	return moves
}

// credit adds an unserved trip's volume to the gain of each single site and each bundle that would serve it.
func (m *mover) credit(trip *openTrip, gains []float64, bundles []move) {
	near := m.alongside(trip, m.chosen)
	m.grow(&m.forward, trip.source.hop, m.hopFrom, near)
	m.grow(&m.backward, trip.target.hop, m.hopInto, near)
	m.steps += int64(m.sites + len(bundles))

	for site := range int32(m.sites) {
		m.servesAlone[site] = false
		if m.roles[site] != free || !trip.passes(site) {
			continue
		}
		m.steps += int64(len(near))
		there, onward := trip.source.hop[site], trip.target.hop[site]
		for i, other := range near {
			there = min(there, m.forward.length[i]+m.hopFrom[other][site])
			onward = min(onward, m.backward.length[i]+m.hopInto[other][site])
		}
		if there+onward <= trip.longest {
			m.servesAlone[site] = true
			gains[site] += trip.volume
		}
	}

	for i := range bundles {
		if m.bundleServes(trip, near, bundles[i].sites) {
			bundles[i].gain += trip.volume
		}
	}
}

func (m *mover) bundleServes(trip *openTrip, near, bundle []int32) bool {
	m.joined = m.joined[:0]
	for _, site := range bundle {
		if m.servesAlone[site] {
			return true
		}
		if trip.passes(site) {
			m.joined = append(m.joined, site)
		}
	}
	if len(m.joined) < 2 {
		return false
	}
	m.joined = append(m.joined, near...)
	return m.serves(trip, m.joined)
}

// bundles returns the distinct sets of several sites that the first unserved trips propose.
func (m *mover) bundles(ctx context.Context, unserved []int32) (bundles []move, err error) {
	if !m.fits(2, 0) {
		return nil, nil
	}
	proposed := 0
	for _, t := range unserved {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sites := m.cheapestBundle(&m.trips[t])
		isKnown := slices.ContainsFunc(bundles, func(known move) bool { return slices.Equal(known.sites, sites) })
		if len(sites) > 1 && !isKnown {
			bundles = append(bundles, move{sites: sites})
		}
		if len(sites) == 0 {
			continue
		}
		if proposed++; proposed == mostBundles {
			break
		}
	}
	return bundles, nil
}

// cheapestBundle returns new sites of least price that serve a trip and fit, or nil. Labels (price, length) are
// settled by price, so one is worth extending only if it is shorter than all before it at its site.
func (m *mover) cheapestBundle(trip *openTrip) []int32 {
	m.corridor, m.settled, m.labels = m.corridor[:0], m.settled[:0], m.labels[:0]
	m.steps += int64(m.sites)
	for site := range int32(m.sites) {
		if m.roles[site] != barred && trip.passes(site) {
			m.corridor = append(m.corridor, site)
			m.least[site] = infinity
		}
	}

	m.settled = append(m.settled, settledLabel{site: none, previous: none})
	m.extend(trip, 0, trip.source.hop)
	for len(m.labels) > 0 {
		l := m.labels.pop()
		site, length := l.at, l.tie
		if length >= m.least[site] {
			continue
		}
		m.least[site] = length
		m.settled = append(m.settled, m.stepTo(site, l.previous))
		if length+trip.target.hop[site] <= trip.longest {
			return m.newSites()
		}
		m.extend(trip, length, m.hopFrom[site])
	}
	return nil
}

func (m *mover) stepTo(site, previous int32) settledLabel {
	next := settledLabel{
		site:     site,
		previous: previous,
		count:    m.settled[previous].count,
		cost:     m.settled[previous].cost,
	}
	if m.roles[site] == free {
		next.count++
		next.cost += m.costs[site]
	}
	return next
}

// extend takes the label that was settled last along each hop that may still serve the trip.
func (m *mover) extend(trip *openTrip, length float64, hops []float64) {
	const stepsPerLabel = 16
	last := int32(len(m.settled) - 1)
	m.steps += int64(len(m.corridor))
	for _, site := range m.corridor {
		there := length + hops[site]
		if there >= m.least[site] || there+trip.target.road[site] > trip.longest {
			continue
		}
		if next := m.stepTo(site, last); m.fits(next.count, next.cost) {
			m.steps += stepsPerLabel
			m.labels.push(label{key: m.price(next.count, next.cost), tie: there, at: site, previous: last})
		}
	}
}

// newSites returns those that the label settled last has called at.
func (m *mover) newSites() (sites []int32) {
	for l := m.settled[len(m.settled)-1]; l.site != none; l = m.settled[l.previous] {
		if m.roles[l.site] == free {
			sites = append(sites, l.site)
		}
	}
	slices.Sort(sites)
	return sites
}
