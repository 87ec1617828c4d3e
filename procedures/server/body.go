package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/perron-graph/perron/procedures/internal/nesting"
)

const (
	maxJSONDepth = 16
	// smallBody is the most that a call may send before it counts against a limit.
	smallBody = 64 << 10
)

// readBody lets read take up to limit bytes, within the timeout.
func (x *exchange) readBody(limit int64, read func(io.Reader) error) error {
	if x.request.ContentLength > limit {
		return &http.MaxBytesError{Limit: limit}
	}

	x.bodyBegun = true
	control := http.NewResponseController(x)
	_ = control.SetReadDeadline(time.Now().Add(x.opts.Timeout)) // Not every writer has one.
	x.request.Body = http.MaxBytesReader(x.ResponseWriter, x.request.Body, limit)
	if err := read(x.request.Body); err != nil {
		return err
	}

	// A form ends before its body does, and net/http would wait for the rest with no deadline.
	if _, err := io.Copy(io.Discard, x.request.Body); err != nil {
		return err
	}
	_ = control.SetReadDeadline(time.Time{})
	return nil
}

func (x *exchange) bytes() (data []byte, err error) {
	err = x.readBody(x.opts.MaxBody, func(body io.Reader) (err error) {
		data, err = io.ReadAll(body)
		return err
	})
	return data, err
}

// callBody reads the body of a call, which has no slot yet, since it may turn out to share another's.
// A large one counts against a limit of its own meanwhile.
func (x *exchange) callBody() (data []byte, err error) {
	err = x.readBody(x.opts.MaxBody, func(body io.Reader) error {
		start, err := io.ReadAll(io.LimitReader(body, smallBody+1))
		if err != nil || len(start) <= smallBody {
			data = start
			return err
		}
		return x.largeBodies.hold(func() (err error) {
			data, err = io.ReadAll(io.MultiReader(bytes.NewReader(start), body))
			return err
		})
	})
	return data, err
}

// decodeBody may take 32 times the body's size, so call it only with a slot. An empty body is the zero value.
func decodeBody[T any](data []byte) (body T, err error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return body, nil
	}
	depth := maxJSONDepth
	if deeper, ok := any(body).(interface{ MaxDepth() int }); ok {
		depth = deeper.MaxDepth()
	}
	if err := nesting.Check(data, depth); err != nil {
		return body, badRequest(err)
	}

	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&body)
	if err == nil && len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0 {
		err = errors.New("more follows its end")
	}
	if err != nil {
		return body, problem(http.StatusBadRequest, "the body is not the JSON expected: %v", err)
	}
	return body, nil
}
