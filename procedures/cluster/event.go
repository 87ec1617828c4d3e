package cluster

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/perron-graph/perron/algorithms/task"
)

// An event is a worker's message to a caller: its version alone, or how a parcel ended.
type event struct {
	Version string `json:"version"`
	Parcel  *int   `json:"parcel,omitempty"`
	Failure string `json:"failure,omitempty"`
	// Panicked says whether the failure was a [*task.PanicError]. Older workers leave it out.
	Panicked *bool `json:"panicked,omitempty"`
}

// panicPrefix starts the failure of an older worker whose task panicked.
const panicPrefix = "a task panicked at "

func failureEvent(parcel int, err error) event {
	_, panicked := errors.AsType[*task.PanicError](err)
	return event{Parcel: &parcel, Failure: err.Error(), Panicked: &panicked}
}

// err rebuilds the error that was given to [failureEvent].
func (e event) err() error {
	panicked := strings.HasPrefix(e.Failure, panicPrefix)
	if e.Panicked != nil {
		panicked = *e.Panicked
	}

	if panicked {
		return &task.PanicError{Message: e.Failure}
	}
	return errors.New(e.Failure)
}

// sendEvent does not wait. If the event is lost, the caller finds out by itself.
func (c *Client) sendEvent(subject string, e event) {
	e.Version = c.version
	data, _ := json.Marshal(e) // It is only text and numbers.
	_ = c.conn.Publish(subject, data)
}
