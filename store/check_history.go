package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// checkLog makes sure that each change starts where the one before left its quad, and that the last leaves it as it is.
func (c *checker) checkLog() error {
	last := map[key]quadChange{}
	var count int64
	var records []record
	err := c.entries([]byte{prefixLog}, func(e entry) (err error) {
		version := binary.BigEndian.Uint64(e.Key[1:])
		if records, err = decodeBlock(records[:0], e.Value); err != nil {
			return fmt.Errorf("%w, in the log of version %d", err, version)
		}
		if version <= c.head.LogAfter || version > c.head.Version {
			c.fault("the log holds version %d, but should run from %d to %d",
				version, c.head.LogAfter+1, c.head.Version)
		}
		for _, r := range records {
			change := changeOf(r)
			if earlier, seen := last[r.key]; seen && !earlier.leaves(change.had, change.before) {
				c.fault("the log of version %d does not start from where the log left %s", version, c.describe(r.key))
			}
			if slices.ContainsFunc(r.key[:], func(of id) bool { return of != 0 && c.known(of) == nil }) {
				c.fault("the log of version %d uses a term that the dictionary lacks", version)
			}
			if p := c.predicates[r.key[atPredicate]]; p == nil || p.Changed < version {
				c.fault("the log of version %d changes predicate %s, whose record does not say so",
					version, c.name(r.key[atPredicate]))
			}
			last[r.key] = change
			count++
		}
		return nil
	})
	if err != nil {
		return err
	}
	c.compareCount("changes in the log", c.head.LogQuads, count)
	for _, q := range slices.SortedFunc(maps.Keys(last), key.compare) {
		value, exists, err := c.lookup(byPredicate, q)
		if err != nil {
			return err
		}
		if !last[q].leaves(exists, value) && len(c.faults) < maxFaults {
			c.fault("the log and the graph disagree about %s", c.describe(q))
		}
	}
	return c.ctx.Err()
}

func (c quadChange) leaves(exists bool, properties []byte) bool {
	return c.has == exists && (!exists || bytes.Equal(c.after, properties))
}

func (c *checker) checkResults() error {
	faultsBefore := len(c.faults)
	needed := uint64(noneNeeded)
	blocks := int64(0)
	names := map[string]bool{}
	err := c.entries([]byte{prefixResult}, func(e entry) error {
		h, err := unmarshal[resultHeader](e.Value)
		if err != nil || !bytes.Equal(e.Key, resultKey(prefixResult, h.Key)) {
			c.fault("the header of a saved result cannot be read")
			return nil
		}
		if !h.History {
			needed = min(needed, h.Version)
		}
		for _, n := range h.Names {
			if names[n.Name] {
				c.fault("two saved results have the name %.80q", n.Name)
			}
			names[n.Name] = true
		}
		for _, section := range h.Sections {
			blocks += int64(section.blocks())
		}
		return c.checkResult(&h)
	})
	if err != nil || len(c.faults) > faultsBefore {
		return err
	}
	if c.head.LogNeeded != needed {
		c.fault("the log is not being kept from the version of the oldest saved result")
	}
	var found int64
	err = c.entries([]byte{prefixState}, func(entry) error { found++; return nil })
	if err == nil && found > blocks {
		c.fault("%d blocks of saved state belong to no result", found-blocks)
	}
	return err
}

func (c *checker) checkResult(h *resultHeader) error {
	what := fmt.Sprintf("the saved result %.200q", h.Key)
	// A store with no graph of its own holds state for another source, and that source's versions.
	if c.head.Version > 0 && h.Version > c.head.Version {
		c.fault("%s is for version %d, which has not come", what, h.Version)
	}
	if h.Serial == 0 || h.Serial > c.timestamp {
		c.fault("%s is from a write that has not come", what)
	}
	var size int64
	for i := range h.Sections {
		size += int64(h.Sections[i].Size)
		err := c.readSection(c.ctx, h, i, func([]byte) {})
		if errors.Is(err, ErrDamaged) {
			c.faults = append(c.faults, fmt.Errorf("%w, in %s", err, what))
			return nil
		}
		if err != nil {
			return err
		}
	}
	c.compareCount("bytes in "+what, h.Bytes, size)
	return nil
}
