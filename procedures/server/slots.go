package server

import "net/http"

// slots bound how many of something go on at once. One more is refused, rather than queued.
type slots struct {
	what  string
	taken chan struct{}
}

func newSlots(what string, n int) slots { return slots{what, make(chan struct{}, n)} }

func (s slots) take() error {
	select {
	case s.taken <- struct{}{}:
		return nil
	default:
		return problem(http.StatusTooManyRequests, "the server is at its limit of %d %s at once; try again shortly",
			cap(s.taken), s.what)
	}
}

func (s slots) release() { <-s.taken }

func (s slots) inUse() int { return len(s.taken) }

func (s slots) hold(during func() error) error {
	if err := s.take(); err != nil {
		return err
	}
	defer s.release()
	return during()
}
