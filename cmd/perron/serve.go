package main

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures/server"
	"github.com/perron-graph/perron/store"
)

type serveFlags struct {
	listen, bolt, certificate, key string
	maxMemory, maxBody, maxUpload  byteSize
	verbose                        bool
	server.Options
}

func (a *app) serveCommand() *cobra.Command {
	f := serveFlags{maxMemory: 4 << 30, maxBody: 16 << 20, maxUpload: 1 << 30}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the store over HTTP, and keep named results current",
		Long: `Serve the store over HTTP, and keep named results current. The explorer page is at /,
and /openapi.json describes the API. With --bolt, Neo4j's drivers can connect too.

$PERRON_TOKEN allows everything, and $PERRON_READ_TOKEN only reading. Listening on any
address but loopback needs one of them.`,
		Args: argumentCount(0, 0),
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:64210", "listen on `HOST:PORT`")
	flags.StringVar(&f.bolt, "bolt", "", "also answer Neo4j's drivers on `HOST:PORT`; they expect port 7687")
	flags.StringVar(
		&f.certificate,
		"tls-cert",
		"",
		"serve HTTPS, and Bolt over TLS, with the certificate in this PEM `file`",
	)
	flags.StringVar(&f.key, "tls-key", "", "the certificate's private key, in a PEM `file`")
	flags.BoolVar(&f.Gizmo, "gizmo", false, "allow Gizmo, which is JavaScript and no sandbox")
	flags.Var(&f.maxMemory, "max-memory", "what calls under way may need together, by their estimates; 0 for no limit")
	flags.Var(&f.maxBody, "max-body", "refuse a larger JSON body or Bolt message")
	flags.Var(&f.maxUpload, "max-upload", "refuse a larger load")
	flags.IntVar(&f.MaxCalls, "max-calls", 16, "refuse more than `N` calls and jobs at once")
	flags.DurationVar(&f.Timeout, "timeout", 5*time.Minute, "end a slower request, or an idle transaction; not jobs")
	flags.BoolVar(&f.verbose, "verbose", false, "log every request, and not only those that fail")
	shared := addClusterFlags(cmd).allowListen(cmd)
	cmd.RunE = a.action(func(ctx context.Context, _ []string) error {
		switch {
		case a.server != "":
			return usage("serve needs the store's folder, given by --db; --listen says where it listens")
		case f.MaxCalls <= 0 || f.Timeout <= 0 || f.maxBody == 0 || f.maxUpload == 0:
			return usage("--max-calls, --max-body, --max-upload and --timeout must be above zero")
		case (f.certificate == "") != (f.key == ""):
			return usage("--tls-cert and --tls-key go together")
		}
		leave, err := a.joinCluster(ctx, shared)
		if err != nil {
			return err
		}
		defer leave()
		return a.serve(ctx, f)
	})
	return cmd
}

func (a *app) serve(ctx context.Context, f serveFlags) (err error) {
	f.Token = os.Getenv("PERRON_TOKEN")
	f.ReadToken = os.Getenv("PERRON_READ_TOKEN")
	f.MaxBody = int64(f.maxBody)
	f.MaxUpload = int64(f.maxUpload)
	f.Logger = a.logger(f.verbose)
	f.Engine = a.engineOptions()
	f.Engine.MaxMemory = int64(f.maxMemory)
	listener, err := f.listener("--listen", f.listen)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // Serving closes it too.
	addresses := []any{"url", f.url(listener, "http", "https")}
	if f.bolt != "" {
		if f.Bolt, err = f.listener("--bolt", f.bolt); err != nil {
			return err
		}
		defer func() { _ = f.Bolt.Close() }()
		addresses = append(addresses, "bolt", f.url(f.Bolt, "bolt", "bolt+s"))
	}

	opts := a.storeOptions(true)
	opts.ReleaseAfter = 0
	opts.Progress = nil
	opts.Warn = func(err error) { f.Logger.Warn("store", "error", err) }
	s, err := store.Open(ctx, a.db, opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	go keepHeapTight(ctx)
	service, err := server.New(s, f.Options)
	if err != nil {
		return err
	}
	defer service.Close()

	ctx, release := a.claimInterrupt(ctx)
	defer release()
	f.Logger.Info("serving", append(addresses, "store", a.db)...)
	defer f.Logger.Info("stopping")
	return service.Serve(ctx, listener)
}

func (f serveFlags) listener(flag, hostAndPort string) (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", hostAndPort)
	if err != nil {
		return nil, usage("%s: %w", flag, err)
	}
	if err := f.CheckAddress(address); err != nil {
		return nil, usageError{err}
	}
	var certificate tls.Certificate
	if f.certificate != "" {
		if certificate, err = tls.LoadX509KeyPair(f.certificate, f.key); err != nil {
			return nil, err
		}
	}
	l, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, err
	}
	if f.certificate == "" {
		return l, nil
	}
	return tls.NewListener(l, &tls.Config{Certificates: []tls.Certificate{certificate}}), nil
}

func (f serveFlags) url(l net.Listener, plainScheme, tlsScheme string) string {
	if f.certificate == "" {
		return plainScheme + "://" + l.Addr().String()
	}
	return tlsScheme + "://" + l.Addr().String()
}

// logger writes to standard error, as JSON under --format json.
func (a *app) logger(verbose bool) *slog.Logger {
	opts := &slog.HandlerOptions{Level: slog.LevelInfo}
	if verbose {
		opts.Level = slog.LevelDebug
	}
	if a.format == "json" {
		return slog.New(slog.NewJSONHandler(a.status.out, opts))
	}
	return slog.New(slog.NewTextHandler(a.status.out, opts))
}
