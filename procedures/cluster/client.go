package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"runtime/debug"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/perron-graph/perron/algorithms/task"
)

// Credentials secure a connection or an embedded server. All are optional, and all but Token name files.
type Credentials struct {
	Token string
	// Creds holds a NATS user's JWT and seed, and NKey a seed alone. An embedded server takes neither.
	Creds, NKey string
	// Cert and Key are this side's TLS identity.
	Cert, Key string
	// CA signs the other side's. Given to a server, it makes a client certificate compulsory.
	CA string
}

// A Client is a connection to a cluster. It is safe for concurrent use.
type Client struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	version string // A caller and its workers must agree on it.
	limits  limits
	sent    sentViews
	unpack  func(task.Shipment) (func() task.ParcelWorker, error) // Tests wrap it, to stall or break a worker.
}

// limits are the waits that bound every failure.
type limits struct {
	request time.Duration // For one answer from the server.
	outage  time.Duration // For a server to come back, or a cluster to elect a leader.
	absence time.Duration // For any worker to answer.
	silence time.Duration // Before a worker's parcel goes to another.
	beat    time.Duration // Between signs of life, and between checks on the queue.
}

var defaultLimits = limits{
	request: 5 * time.Second,
	outage:  45 * time.Second,
	absence: 10 * time.Second,
	silence: 10 * time.Second,
	beat:    time.Second,
}

// Connect joins the cluster at a NATS URL, or at several with commas between them,
// and creates its streams if they are missing. A URL may hold user:password@ or token@.
func Connect(ctx context.Context, urls string, credentials Credentials) (*Client, error) {
	options, err := credentials.options()
	if err != nil {
		return nil, err
	}
	return connect(ctx, urls, options...)
}

func connect(ctx context.Context, urls string, options ...nats.Option) (*Client, error) {
	conn, err := dialNATS(ctx, urls, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), explainRefusal(urls, err))
	}

	c := &Client{conn: conn, version: buildVersion(), limits: defaultLimits, unpack: task.Shipment.Unpack}
	c.js, err = jetstream.New(conn)
	if err == nil {
		_, err = c.open(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("the cluster at %s: %w", redact(urls), err)
	}
	return c, nil
}

// dialNATS tries for a while, since a server that was started a moment ago may not be listening yet.
func dialNATS(ctx context.Context, urls string, options []nats.Option) (*nats.Conn, error) {
	options = append(options,
		nats.Name("perron"),
		nats.Timeout(defaultLimits.request),
		nats.PingInterval(defaultLimits.request),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250*time.Millisecond),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // The default prints.
	)

	deadline := time.Now().Add(defaultLimits.request)
	for {
		conn, err := nats.Connect(urls, options...)
		if !errors.Is(err, nats.ErrNoServers) || time.Now().After(deadline) {
			return conn, err
		}
		if !sleep(ctx, retryPause) {
			return nil, err
		}
	}
}

func explainRefusal(urls string, err error) error {
	if _, malformed := errors.AsType[*url.Error](err); malformed { // It would quote the password.
		return fmt.Errorf("%s is not a URL such as nats://HOST:PORT", redact(urls))
	}
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("the cluster at %s refused the credentials, or needs some", redact(urls))
	case errors.Is(err, nats.ErrNoServers):
		return fmt.Errorf("no NATS server answers at %s", redact(urls))
	}
	return fmt.Errorf("cannot connect to the cluster at %s: %w", redact(urls), err)
}

// redact drops all up to the last @, since a password may hold any character, a comma included.
func redact(urls string) string { return urls[strings.LastIndex(urls, "@")+1:] }

func (c Credentials) options() (options []nats.Option, err error) {
	if (c.Cert == "") != (c.Key == "") {
		return nil, errHalfIdentity
	}
	if c.Token != "" {
		options = append(options, nats.Token(c.Token))
	}
	if c.Creds != "" {
		options = append(options, nats.UserCredentials(c.Creds))
	}
	if c.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(c.NKey)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	if c.Cert != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	return options, nil
}

var errHalfIdentity = errors.New("a TLS certificate and its key must be given together")

// Close ends the connection. Calls and Work must have returned.
func (c *Client) Close() { c.conn.Close() }

// buildVersion returns the version of Perron in this program, be it the main module or a library.
func buildVersion() string {
	const modulePath, unknown = "github.com/perron-graph/perron", "(devel)"
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return unknown
	}
	for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if module.Path == modulePath {
			return cmp.Or(module.Version, unknown)
		}
	}
	return unknown
}
