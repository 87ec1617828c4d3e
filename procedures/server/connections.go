package server

import (
	"crypto/tls"
	"math"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	// storeDescriptors are kept for the store, or half of the limit if that is less.
	storeDescriptors = 384
	// otherDescriptors are for the standard streams, the poller, the listeners, NATS and a client that waits.
	otherDescriptors = 20
	minConnections   = 2

	// While a client waits for room, a connection is closed once it has been quiet for this long.
	silentGrace = 500 * time.Millisecond // If it has never sent a request.
	idleGrace   = time.Second            // Between requests.
)

// connectionLimit returns how many connections fit in a limit on descriptors.
func connectionLimit(descriptors uint64) int {
	limit := int(min(descriptors, math.MaxInt32))
	free := limit - min(limit/2, storeDescriptors) - otherDescriptors
	spools := min(free/2, maxWrites) // Each upload has a file too.
	return max(minConnections, free-spools)
}

// A cappedListener keeps at most limit connections open, so that clients cannot take the
// descriptors that the store needs. It learns of them from [http.Server.ConnState], and
// does not wrap them, since net/http recognises TLS by a connection's type.
type cappedListener struct {
	net.Listener
	limit   int
	changed chan struct{}
	closed  chan struct{}
	closing sync.Once

	mu   sync.Mutex
	open map[net.Conn]connectionState
}

type connectionState struct {
	state http.ConnState
	since time.Time
}

func newCappedListener(l net.Listener, limit int) *cappedListener {
	return &cappedListener{
		Listener: l,
		limit:    limit,
		changed:  make(chan struct{}, 1),
		closed:   make(chan struct{}),
		open:     map[net.Conn]connectionState{},
	}
}

// Accept holds one client until there is room for it. The others wait in the system's backlog.
func (l *cappedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	for {
		wait := l.makeRoom()
		if wait == 0 {
			return conn, nil
		}
		select {
		case <-l.changed:
		case <-time.After(wait):
		case <-l.closed:
			_ = conn.Close() // It has been told nothing.
			return nil, net.ErrClosed
		}
	}
}

func (l *cappedListener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return l.Listener.Close()
}

// makeRoom returns 0 if there is room for a connection, and else how soon to try again.
func (l *cappedListener) makeRoom() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.open) < l.limit {
		return 0
	}

	conn, due := l.leastNeeded()
	if conn == nil {
		return idleGrace
	}
	wait := time.Until(due)
	if wait > 0 {
		return wait
	}
	delete(l.open, conn)
	_ = transportOf(conn).Close() // TLS would first wait to say goodbye.
	return 0
}

// leastNeeded returns the connection to close next, if any is quiet, and when it may be.
// It takes from the silent or from the idle, whichever are more, so that a flood of
// silent clients does not push out one that is between two writes.
func (l *cappedListener) leastNeeded() (conn net.Conn, due time.Time) {
	counts := map[http.ConnState]int{}
	for _, c := range l.open {
		counts[c.state]++
	}
	state := http.StateNew
	grace := silentGrace
	if counts[http.StateIdle] > counts[http.StateNew] {
		state = http.StateIdle
		grace = idleGrace
	}

	for candidate, c := range l.open {
		end := c.since.Add(grace)
		if c.state == state && (conn == nil || end.Before(due)) {
			conn = candidate
			due = end
		}
	}
	return conn, due
}

// track is the server's ConnState.
func (l *cappedListener) track(conn net.Conn, state http.ConnState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, known := l.open[conn]
	switch {
	case state == http.StateClosed || state == http.StateHijacked:
		delete(l.open, conn)
	case known || state == http.StateNew:
		l.open[conn] = connectionState{state, time.Now()}
	}
	select {
	case l.changed <- struct{}{}:
	default:
	}
}

// transportOf returns the connection under any TLS.
func transportOf(conn net.Conn) net.Conn {
	if secure, ok := conn.(*tls.Conn); ok {
		return secure.NetConn()
	}
	return conn
}
