package simd

import "math/bits"

func expand(t *Trace, level []Visit, offsets, targets []int32, seen []uint32) int {
	heads := t.Heads[len(t.Heads):cap(t.Heads)]
	lanes := t.Lanes[len(t.Lanes):cap(t.Lanes)]
	links := 0
	for i := range level {
		v := &level[i]
		before, mask := links, v.Lanes
		// Always writing, and keeping only some, avoids a branch that cannot be predicted.
		for _, head := range targets[offsets[v.Node]:offsets[v.Node+1]] {
			fresh := mask &^ seen[head]
			heads[links], lanes[links] = head, fresh
			links += int((uint64(fresh) + 1<<32 - 1) >> 32)
		}
		v.Links = uint32(links - before)
	}
	return links
}

func lowest(mask uint32) int { return bits.TrailingZeros32(mask) % Lanes }

func count(t *Trace, rows []Row) {
	link := 0
	for _, v := range t.Visits {
		from := &rows[v.Node]
		for end := link + int(v.Links); link < end; link++ {
			to := &rows[t.Heads[link]]
			for mask := t.Lanes[link]; mask != 0; mask &= mask - 1 {
				lane := lowest(mask)
				to[lane] += from[lane]
			}
		}
	}
}

func credit(t *Trace, visits []Visit, rows []Row, w Weights, out []float64, perLink bool) {
	link := len(t.Heads)
	var onward Row
	for i := len(visits) - 1; i >= 0; i-- {
		v := visits[i]
		row := &rows[v.Node]
		for range v.Links {
			link--
			head := &rows[t.Heads[link]]
			for mask := t.Lanes[link]; mask != 0; mask &= mask - 1 {
				lane := lowest(mask)
				onward[lane] += head[lane]
			}
			if perLink {
				out[link] = 0
				for mask := t.Lanes[link]; mask != 0; mask &= mask - 1 {
					lane := lowest(mask)
					out[link] += row[lane] * head[lane] * w.AsSource[lane]
				}
			}
		}

		dependency := 0.0
		for mask := v.Lanes; mask != 0; mask &= mask - 1 {
			lane := lowest(mask)
			dependency += row[lane] * onward[lane] * w.AsSource[lane]
			row[lane] = w.AsTarget[v.Node]/row[lane] + onward[lane]
			onward[lane] = 0
		}
		if !perLink {
			out[v.Node] += dependency
		}
	}
}

// pull is spelt out so that all eight words stay in registers.
func pull(nodes, offsets, targets []int32, frontier, seen, next []uint64) (kept int) {
	at := func(lanes []uint64, v int32) *[Words]uint64 { return (*[Words]uint64)(lanes[int(v)*Words:]) }
	for _, v := range nodes {
		var a, b, c, d, e, f, g, h uint64
		for _, u := range targets[offsets[v]:offsets[v+1]] {
			row := at(frontier, u)
			a |= row[0]
			b |= row[1]
			c |= row[2]
			d |= row[3]
			e |= row[4]
			f |= row[5]
			g |= row[6]
			h |= row[7]
		}
		var found uint64
		for i, lanes := range [Words]uint64{a, b, c, d, e, f, g, h} {
			at(next, v)[i] = lanes &^ at(seen, v)[i]
			found |= at(next, v)[i]
		}
		if found != 0 {
			nodes[kept] = v
			kept++
		}
	}
	return kept
}
