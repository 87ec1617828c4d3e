package bolt

import "sync"

// An activity is what the inbox and the session both know of a connection.
type activity struct {
	report func(idle bool)

	mu       sync.Mutex
	underWay int // Requests, from their first byte to their answer, and any transaction.
	loggedOn bool
}

func (a *activity) begin() { a.add(1) }

func (a *activity) end() { a.add(-1) }

func (a *activity) add(change int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	wasIdle := a.underWay == 0
	a.underWay += change
	if idle := a.underWay == 0; idle != wasIdle && a.loggedOn {
		a.report(idle)
	}
}

func (a *activity) isIdle() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.underWay == 0
}

// setLoggedOn is called while a request is under way.
func (a *activity) setLoggedOn(loggedOn bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.loggedOn = loggedOn
	a.report(!loggedOn)
}

func (a *activity) isLoggedOn() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.loggedOn
}
