// Package client talks to "perron serve". Its methods mirror those of the engine,
// of package ingest and of the store. A request that the server finds wrong
// whatever its graph fails with a [*procedures.ArgumentError].
// A write that may have been committed, as when its connection broke, fails with [store.ErrUncertain].
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// A Client is safe for concurrent use.
type Client struct {
	// URL is the server's, such as http://127.0.0.1:64210. Without a scheme it is plain HTTP.
	URL   string
	Token string
	HTTP  *http.Client // Nil for the default.
}

type request struct {
	method, path string
	query        url.Values
	contentType  string
	body         io.Reader
	writes       bool // It may change the store.
}

// do hands a successful response to read.
func (c *Client) do(ctx context.Context, r request, read func(*http.Response) error) error {
	var connected atomic.Bool
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	err := c.exchange(httptrace.WithClientTrace(ctx, trace), r, read)
	if err != nil && r.writes && connected.Load() {
		return unlessRefused(err)
	}
	return err
}

// unlessRefused is for the error of a write that reached the server. Only the server can say that it was not made.
func unlessRefused(err error) error {
	_, refused := errors.AsType[*wire.Problem](err)
	_, neverWhole := errors.AsType[inputError](err)
	if refused || neverWhole {
		return err
	}
	return fmt.Errorf("%w, since no answer to it arrived: %w", store.ErrUncertain, err)
}

func (c *Client) exchange(ctx context.Context, r request, read func(*http.Response) error) (err error) {
	outgoing, err := c.newRequest(ctx, r)
	if err != nil {
		return err
	}
	response, err := cmp.Or(c.HTTP, http.DefaultClient).Do(outgoing)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, response.Body.Close()) }()

	if response.StatusCode >= http.StatusMultipleChoices {
		return c.readProblem(response)
	}
	return read(response)
}

func (c *Client) newRequest(ctx context.Context, r request) (*http.Request, error) {
	address := strings.TrimSuffix(c.URL, "/") + r.path
	if !strings.Contains(c.URL, "://") {
		address = "http://" + address
	}
	if len(r.query) > 0 {
		address += "?" + r.query.Encode()
	}
	outgoing, err := http.NewRequestWithContext(ctx, r.method, address, r.body)
	if err != nil {
		return nil, err
	}

	if r.contentType != "" {
		outgoing.Header.Set("Content-Type", r.contentType)
	}
	if c.Token != "" {
		outgoing.Header.Set("Authorization", "Bearer "+c.Token)
	}
	return outgoing, nil
}

func (c *Client) readProblem(response *http.Response) error {
	const maxProblemBytes = 1 << 20
	var problem wire.Problem
	err := json.NewDecoder(io.LimitReader(response.Body, maxProblemBytes)).Decode(&problem)
	if err != nil || problem.Detail == "" {
		return fmt.Errorf("%s answered %s; is it a Perron server?", c.URL, response.Status)
	}
	return errorOf(&problem)
}

// errorOf gives a problem the kind that its error had on the server.
func errorOf(p *wire.Problem) error {
	if p.Code != "" && p.Status != http.StatusUnauthorized {
		return &cypher.Error{Code: p.Code, Line: p.Line, Column: p.Column, Err: errorOfStatus(p)}
	}
	return errorOfStatus(p)
}

func errorOfStatus(p *wire.Problem) error {
	switch {
	case p.Status == http.StatusBadRequest:
		return &procedures.ArgumentError{Err: p}
	case p.Status == http.StatusInternalServerError && strings.Contains(p.Detail, store.ErrUncertain.Error()):
		return uncertainProblem{p}
	}
	return p
}

// An uncertainProblem matches [store.ErrUncertain], as it did on the server.
type uncertainProblem struct{ *wire.Problem }

func (p uncertainProblem) Unwrap() []error { return []error{p.Problem, store.ErrUncertain} }

func fetch[T any](ctx context.Context, c *Client, r request) (answer T, err error) {
	err = c.do(ctx, r, func(response *http.Response) error {
		if err := json.NewDecoder(response.Body).Decode(&answer); err != nil {
			return fmt.Errorf("the answer of %s cannot be read: %w", c.URL, err)
		}
		return nil
	})
	return answer, err
}

func get[T any](ctx context.Context, c *Client, path string) (T, error) {
	return fetch[T](ctx, c, request{method: http.MethodGet, path: path})
}

// post sends JSON. The request gives the path, and whether it writes.
func post[T, B any](ctx context.Context, c *Client, r request, body B) (answer T, err error) {
	encoded, err := json.Marshal(body)
	if err != nil {
		return answer, err
	}
	r.method = http.MethodPost
	r.contentType = "application/json"
	r.body = bytes.NewReader(encoded)
	return fetch[T](ctx, c, r)
}

func (c *Client) delete(ctx context.Context, path string) error {
	r := request{method: http.MethodDelete, path: path, writes: true}
	return c.do(ctx, r, func(*http.Response) error { return nil })
}

// Procedures lists what the server can call.
func (c *Client) Procedures(ctx context.Context) ([]procedures.Description, error) {
	list, err := get[wire.Listing[procedures.Description]](ctx, c, "/v1/procedures")
	return list.Rows, err
}

// Results is [procedures.Engine.Results].
func (c *Client) Results(ctx context.Context) ([]procedures.Saved, error) {
	list, err := get[wire.Listing[procedures.Saved]](ctx, c, "/v1/results")
	return list.Rows, err
}

// Drop is [procedures.Engine.Drop].
func (c *Client) Drop(ctx context.Context, name string) error {
	return c.delete(ctx, "/v1/results/"+url.PathEscape(name))
}

// Stats counts the store, and each predicate that has edges.
func (c *Client) Stats(ctx context.Context) (store.Counts, []store.Predicate, error) {
	inventory, err := c.Inventory(ctx)
	return inventory.Counts, inventory.Predicates, err
}

// An Inventory counts a store, its Predicates and its NodeProperties, at one version.
type Inventory = wire.Stats

// Inventory is [Client.Stats] with the node properties.
func (c *Client) Inventory(ctx context.Context) (Inventory, error) {
	return get[Inventory](ctx, c, "/v1/stats")
}
