package store

import "context"

// wantsSweep reports that enough terms are out of use to pay for reading the
// dictionary and the log, although each change in the log may keep four of them.
func (h head) wantsSweep() bool { return h.Unused > h.Terms/4+5*h.LogQuads+blockRecords }

// sweepTerms removes from the dictionary the terms that no quad, predicate or change in the log has.
func (s *Snapshot) sweepTerms(ctx context.Context, next *head, out *writeSet) error {
	kept := make([]uint64, s.head.Serial/64+1)
	isKept := func(of id) bool { return kept[of>>classBits/64]>>(of>>classBits%64)&1 != 0 }
	var newlyKept int64
	keep := func(of id) {
		if of != 0 && !isKept(of) {
			kept[of>>classBits/64] |= 1 << (of >> classBits % 64)
			newlyKept++
		}
	}
	for _, t := range []table{termUses, predicates} {
		err := s.scan(ctx, t, nil, func(records []record) error {
			for _, r := range records {
				keep(r.key[0])
			}
			return nil
		})
		if err != nil {
			return err
		}
		if t == termUses && newlyKept != s.head.Terms {
			return damaged("the count of terms is %d, but the uses of %d are counted", s.head.Terms, newlyKept)
		}
	}
	newlyKept = 0
	err := s.readLog(ctx, s.head.LogAfter, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			for _, of := range r.key {
				keep(of)
			}
		}
		return true
	})
	if err != nil {
		return err
	}
	next.Unused = newlyKept

	for t, part := range map[table]int{termNames: 0, termHashes: 1} {
		var drops []edit
		err := s.scan(ctx, t, nil, func(records []record) error {
			for _, r := range records {
				if !isKept(r.key[part]) {
					drops = append(drops, edit{key: r.key, action: drop})
				}
			}
			return nil
		})
		if err == nil {
			err = s.update(ctx, out, t, drops, asAsked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
