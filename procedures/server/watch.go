package server

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

const (
	maxWatches = 1024
	watchedTop = 10
	// heartbeat keeps proxies from closing a quiet stream.
	heartbeat = 15 * time.Second
)

func watchResult(x *exchange) error {
	wanted, err := x.selection()
	if err != nil {
		return err
	}
	if x.query["top"] == nil {
		wanted.top = watchedTop
	}
	name := x.request.PathValue("name")
	if _, err := x.named.latest(name); err != nil {
		return err
	}
	if err := x.watches.take(); err != nil {
		return err
	}
	defer x.watches.release()

	x.Header().Set("Content-Type", "text/event-stream")
	x.Header().Set("Cache-Control", "no-store")
	x.WriteHeader(http.StatusOK)
	if x.request.Method != http.MethodHead {
		x.pushChanges(name, wanted)
	}
	return nil
}

// pushChanges sends an event whenever the wanted rows change, until the name, the client or the server goes.
func (x *exchange) pushChanges(name string, wanted selection) {
	ctx, cancel := context.WithCancel(x.request.Context())
	defer cancel()
	defer context.AfterFunc(x.draining, cancel)()

	beat := time.Tick(heartbeat)
	var shown []byte
	for {
		e, err := x.named.latest(name)
		if err != nil {
			x.push(problemEvent(err))
			return
		}
		var update []byte
		if x.named.isReady(e, 0) {
			event, content := e.event(wanted)
			if !bytes.Equal(content, shown) {
				update = event
				shown = content
			}
		}
		x.push(update) // Even an empty one sends the headers.

		select {
		case <-e.superseded:
		case <-beat:
			x.push([]byte(":\n\n"))
		case <-ctx.Done():
			x.push(nil) // The end of the stream needs time too.
			return
		}
	}
}

// event returns an edition as a server-sent event, and its rows or error alone, by which to tell a change.
func (e *edition) event(wanted selection) (event, content []byte) {
	rows, err := e.rows(wanted)
	if err != nil {
		return problemEvent(err), []byte(err.Error())
	}
	return fmt.Appendf(nil, "id: %d\ndata: %s\n", e.version, e.answer(rows)), rows
}

func problemEvent(err error) []byte {
	encoded, _ := json.Marshal(problemOf(err)) // It is only text and a number.
	return fmt.Appendf(nil, "event: problem\ndata: %s\n\n", encoded)
}

// push gives each event the timeout, since a watch has no end. It ignores a failure,
// because that also ends the request's context.
func (x *exchange) push(event []byte) {
	control := http.NewResponseController(x)
	_ = control.SetWriteDeadline(time.Now().Add(x.opts.Timeout))
	_, _ = x.Write(event)
	_ = control.Flush()
}
