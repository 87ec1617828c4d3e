package store

import "sync"

// maxCachedState bounds the memory that saved state takes up beside its copy on disk.
const maxCachedState = 128 << 20

// A stateCache keeps the state last saved under each key, which a long-lived process is about to ask for again.
type stateCache struct {
	mu    sync.Mutex
	byKey map[string]cachedState
	bytes int64
}

type cachedState struct {
	serial   uint64
	bytes    int64
	sections []Section
}

// get returns nil unless it has the very state that the result describes.
func (c *stateCache) get(r Result) []Section {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cached := c.byKey[r.Key]; cached.serial == r.Serial {
		return cached.sections
	}
	return nil
}

func (c *stateCache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.byKey, c.bytes = nil, 0
}

func (c *stateCache) put(r Result, sections []Section) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes -= c.byKey[r.Key].bytes
	delete(c.byKey, r.Key)
	if r.Bytes > maxCachedState {
		return
	}
	if c.byKey == nil || c.bytes+r.Bytes > maxCachedState {
		c.byKey, c.bytes = map[string]cachedState{}, 0
	}
	c.byKey[r.Key] = cachedState{r.Serial, r.Bytes, sections}
	c.bytes += r.Bytes
}
