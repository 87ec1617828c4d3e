package kv

import "context"

// copyNewer passes add the entries, deletions included, of the overlay and of the runs from a version on.
func (s *Snapshot) copyNewer(ctx context.Context, since uint64, add func(Entry) error) error {
	return s.eachPrefix(add, func(prefix byte) error { return s.copyPrefix(ctx, prefix, since, add) })
}

// copyAll passes add every entry, and makes sure that their sizes come to what the data records.
func (s *Snapshot) copyAll(ctx context.Context, add func(Entry) error) error {
	var found int64
	count := func(e Entry) error {
		found += e.Size()
		return add(e)
	}
	err := s.eachPrefix(add, func(prefix byte) error {
		if prefix == s.schema.Replaceable {
			return s.copyReplaceable(ctx, count)
		}
		return s.copyPrefix(ctx, prefix, 0, count)
	})
	if err != nil {
		return err
	}

	recorded, err := s.schema.LiveBytes(s)
	if err == nil && found != recorded {
		return Damaged("the store should hold %d bytes, and %d were found", recorded, found)
	}
	return err
}

// eachPrefix puts a deletion on either side of the replaceable values. A read of their
// neighbours stops at that fence, and so does not meet damage in the first or last of them.
func (s *Snapshot) eachPrefix(add func(Entry) error, copyPrefix func(prefix byte) error) error {
	for _, prefix := range s.schema.Prefixes {
		fenced := prefix == s.schema.Replaceable
		if fenced {
			if err := add(Entry{Key: []byte{prefix}}); err != nil {
				return err
			}
		}
		if err := copyPrefix(prefix); err != nil {
			return err
		}
		if fenced {
			if err := add(Entry{Key: []byte{prefix + 1}}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Snapshot) copyPrefix(ctx context.Context, prefix byte, since uint64, add func(Entry) error) error {
	in := scope{prefix: []byte{prefix}, since: since}
	if prefix == s.schema.Replaceable {
		in.from = keyAfter(in.prefix) // Past the old fence.
	}
	return s.walk(ctx, in, func(e Entry) (bool, error) { return true, add(e) })
}

// copyReplaceable reads each value by its key, so that it passes over a damaged one that has been replaced.
func (s *Snapshot) copyReplaceable(ctx context.Context, add func(Entry) error) error {
	return s.schema.EachReplaceable(ctx, s, func(key []byte) error {
		value, err := s.Get(key)
		if value == nil || err != nil {
			return err
		}
		return add(Entry{key, value})
	})
}
