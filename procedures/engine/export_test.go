package engine

var Handle = handle

// AwaitQueue returns once some call is waiting for memory, or none is free.
func (e *Engine) AwaitQueue() {
	for e.memory.TryAcquire(1) {
		e.memory.Release(1)
	}
}
