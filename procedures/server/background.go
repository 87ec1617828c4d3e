package server

import "sync"

// A background counts goroutines so that Close can wait for them. Unlike a
// [sync.WaitGroup] it lets one start during or after the wait, as a late request's does.
type background struct {
	mu      sync.Mutex
	running int
	idle    chan struct{} // Closed when running falls to 0.
}

func (b *background) Go(f func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running++
	if b.running == 1 {
		b.idle = make(chan struct{})
	}
	go func() {
		defer b.done()
		f()
	}()
}

func (b *background) done() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running--
	if b.running == 0 {
		close(b.idle)
	}
}

func (b *background) Wait() {
	b.mu.Lock()
	idle := b.idle
	b.mu.Unlock()
	if idle != nil {
		<-idle
	}
}
