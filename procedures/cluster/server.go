package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// A Server is a NATS server with JetStream, inside this process.
type Server struct {
	nats  *server.Server
	token string
}

// Listen starts a server at HOST:PORT that keeps its streams in a folder. Port 0
// picks a free one. Beyond loopback, it needs a token or a CA for client certificates.
func Listen(address, folder string, credentials Credentials) (*Server, error) {
	options, err := serverOptions(address, credentials)
	if err != nil {
		return nil, err
	}
	options.StoreDir = folder
	s, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}

	if err := startServing(s); err != nil {
		s.Shutdown()
		return nil, fmt.Errorf("the cluster's server cannot start: %w", err)
	}
	return &Server{nats: s, token: credentials.Token}, nil
}

// startServing returns once the server takes connections, or has failed.
func startServing(s *server.Server) error {
	fatal := make(fatalLog, 1)
	s.SetLogger(fatal, false, false)
	s.Start()

	deadline := time.Now().Add(defaultLimits.outage)
	for len(fatal) == 0 {
		if s.ReadyForConnections(50 * time.Millisecond) {
			return nil
		}
		if time.Now().After(deadline) {
			fatal.Fatalf("it was not ready after %v", defaultLimits.outage)
		}
	}
	return errors.New(<-fatal)
}

func serverOptions(address string, c Credentials) (*server.Options, error) {
	at, err := net.ResolveTCPAddr("tcp", address)
	if err != nil || address == "" {
		return nil, fmt.Errorf("%q is not an address such as 127.0.0.1:4222", address)
	}
	if err := c.checkForServer(); err != nil {
		return nil, err
	}
	if !at.IP.IsLoopback() && c.Token == "" && c.CA == "" {
		return nil, fmt.Errorf("%s is not a loopback address, so the cluster needs a token or client certificates",
			address)
	}

	options := &server.Options{
		Port:          cmp.Or(at.Port, server.RANDOM_PORT),
		JetStream:     true,
		NoSigs:        true,
		Authorization: c.Token,
	}
	if at.IP != nil {
		options.Host = at.IP.String()
	}
	if c.Cert != "" {
		options.TLSVerify = c.CA != ""
		files := &server.TLSConfigOpts{CertFile: c.Cert, KeyFile: c.Key, CaFile: c.CA, Verify: options.TLSVerify}
		options.TLSConfig, err = server.GenTLSConfig(files)
	}
	return options, err
}

func (c Credentials) checkForServer() error {
	switch {
	case c.Creds != "" || c.NKey != "":
		return errors.New("the embedded server takes a token or client certificates; " +
			"for NATS users and keys, run a NATS server of your own")
	case (c.Cert == "") != (c.Key == ""):
		return errHalfIdentity
	case c.CA != "" && c.Cert == "":
		return errors.New("to check client certificates, the server needs a certificate and key of its own")
	}
	return nil
}

// URL returns where the server listens.
func (s *Server) URL() string { return s.nats.ClientURL() }

// Connect returns a client that reaches the server without the network.
func (s *Server) Connect(ctx context.Context) (*Client, error) {
	return connect(ctx, "nats://embedded", nats.InProcessServer(s.nats), nats.Token(s.token))
}

// Close stops the server, and waits for its streams to be written.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// A fatalLog keeps the first fatal message, which is the only way that the server reports a failure to start.
type fatalLog chan string

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Sprintf(format, args...):
	default:
	}
}

func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
