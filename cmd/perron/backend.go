package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/client"
	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/procedures/picture"
	"github.com/perron-graph/perron/store"
)

// A backend is where commands find the graph: a store's folder, or a server. Each method answers
// as its namesake in the engine, ingest, export or the store does, and holds nothing once it returns.
// A write is one atomic commit; if its outcome is unknown, the error matches [store.ErrUncertain].
type backend interface {
	Procedures(context.Context) ([]procedures.Description, error)
	Call(context.Context, procedures.Request) (*procedures.Result, error)
	Query(context.Context, extension.Query) (*extension.Answer, error)
	Picture(context.Context, picture.Request) (*picture.Picture, error)
	Results(context.Context) ([]procedures.Saved, error)
	Drop(ctx context.Context, name string) error
	Result(context.Context, client.ResultRequest) (*procedures.Result, error)
	Node(context.Context, procedures.NodeRequest) (*procedures.NodeReport, error)
	WriteProperty(context.Context, procedures.PropertyWrite) (*procedures.Result, error)
	Inventory(context.Context) (client.Inventory, error)
	Commit(context.Context, ...ingest.Change) (store.Summary, error)
	Load(context.Context, []ingest.Input, ingest.LoadOptions) (ingest.Loaded, error)
	Apply(context.Context, ingest.Input, ingest.LoadOptions) (ingest.Loaded, error)
	Export(context.Context, io.Writer, export.Options) (export.Written, error)
	Check(context.Context) (store.Counts, error)
	Backup(context.Context, io.Writer) (store.Counts, error)
}

func (a *app) backend() backend {
	if a.server == "" {
		return folder{a}
	}
	return &client.Client{
		URL:   a.server,
		Token: cmp.Or(os.Getenv("PERRON_TOKEN"), os.Getenv("PERRON_READ_TOKEN")),
		HTTP:  &http.Client{Transport: flagTransport{}},
	}
}

// releaseAfter is long enough that a quick command opens the store only once.
const releaseAfter = 300 * time.Millisecond

func (a *app) storeOptions(create bool) store.Options {
	return store.Options{
		Create:       create,
		ReleaseAfter: releaseAfter,
		ResultBudget: max(1, int64(a.resultBudget)),
		Progress:     a.status.progress,
		Warn:         func(err error) { a.status.warn([]string{err.Error()}) },
	}
}

// withStore opens the store for one use. While that computes, other processes can get in.
func (a *app) withStore(ctx context.Context, create bool, use func(*store.Store) error) error {
	if a.server != "" {
		return usage("this command needs the store's folder, given by --db, and cannot work through a server")
	}
	s, err := store.Open(ctx, a.db, a.storeOptions(create))
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

func withScratchStore(ctx context.Context, use func(*store.Store) error) error {
	s, err := store.OpenInMemory(ctx)
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

// A folder closes its store before each answer is printed, since a reader may be slow.
type folder struct{ *app }

// fromStore is withStore for a use that has an answer.
func fromStore[T any](ctx context.Context, f folder, create bool, use func(*store.Store) (T, error)) (T, error) {
	var answer T
	err := f.withStore(ctx, create, func(s *store.Store) (err error) {
		answer, err = use(s)
		return err
	})
	return answer, err
}

func (f folder) engine(s *store.Store) *procedures.Engine {
	return procedures.New(s, f.engineOptions())
}

func (folder) Procedures(context.Context) (all []procedures.Description, _ error) {
	for _, p := range procedures.All() {
		all = append(all, p.Describe())
	}
	return all, nil
}

func (f folder) Call(ctx context.Context, r procedures.Request) (*procedures.Result, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (*procedures.Result, error) {
		return f.engine(s).Call(ctx, r)
	})
}

func (f folder) WriteProperty(ctx context.Context, w procedures.PropertyWrite) (*procedures.Result, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (*procedures.Result, error) {
		return w.Run(ctx, s, f.engine(s))
	})
}

func (f folder) Result(ctx context.Context, r client.ResultRequest) (*procedures.Result, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (*procedures.Result, error) {
		engine := f.engine(s)
		request, err := engine.RequestFor(ctx, r.Name)
		if err != nil {
			return nil, err
		}
		request.Top, request.Observer = r.Top, r.Observer
		if !r.Show.IsNull() {
			request.Arguments["show"] = r.Show
		}
		return engine.Call(ctx, request)
	})
}

func (f folder) Node(ctx context.Context, r procedures.NodeRequest) (*procedures.NodeReport, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (*procedures.NodeReport, error) {
		return f.engine(s).Node(ctx, r)
	})
}

func (f folder) Query(ctx context.Context, q extension.Query) (*extension.Answer, error) {
	return fromStore(ctx, f, makesStore(q), func(s *store.Store) (*extension.Answer, error) {
		return extension.New(s, f.engine(s)).Query(ctx, q)
	})
}

func (f folder) Picture(ctx context.Context, r picture.Request) (*picture.Picture, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (*picture.Picture, error) {
		return f.compose(ctx, s, f.engine(s), r)
	})
}

func (f folder) Results(ctx context.Context) ([]procedures.Saved, error) {
	return fromStore(ctx, f, false, func(s *store.Store) ([]procedures.Saved, error) {
		return f.engine(s).Results(ctx)
	})
}

func (f folder) Drop(ctx context.Context, name string) error {
	return f.withStore(ctx, false, func(s *store.Store) error { return f.engine(s).Drop(ctx, name) })
}

// inspect returns the counts of the snapshot that it lets look see.
func (f folder) inspect(ctx context.Context, look func(*store.Snapshot) error) (store.Counts, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (store.Counts, error) {
		snapshot, err := s.Snapshot(ctx)
		if err != nil {
			return store.Counts{}, err
		}
		defer snapshot.Close()
		return snapshot.Counts(), look(snapshot)
	})
}

func (f folder) Inventory(ctx context.Context) (inventory client.Inventory, err error) {
	inventory.Counts, err = f.inspect(ctx, func(s *store.Snapshot) (err error) {
		if inventory.Predicates, err = s.Predicates(ctx); err != nil {
			return err
		}
		inventory.NodeProperties, err = s.NodeProperties(ctx)
		return err
	})
	return inventory, err
}

func (f folder) Check(ctx context.Context) (store.Counts, error) {
	return f.inspect(ctx, func(s *store.Snapshot) error { return s.Check(ctx) })
}

func (f folder) Backup(ctx context.Context, w io.Writer) (store.Counts, error) {
	return f.inspect(ctx, func(s *store.Snapshot) error { return s.Backup(ctx, w) })
}

func (f folder) Export(ctx context.Context, w io.Writer, opts export.Options) (export.Written, error) {
	return fromStore(ctx, f, false, func(s *store.Store) (export.Written, error) {
		return export.Write(ctx, w, s, f.engine(s), opts)
	})
}

func (f folder) Commit(ctx context.Context, changes ...ingest.Change) (store.Summary, error) {
	adds := slices.ContainsFunc(changes, func(c ingest.Change) bool { return !c.Remove && !c.Existing })
	return fromStore(ctx, f, adds, func(s *store.Store) (store.Summary, error) {
		return ingest.Commit(ctx, s, changes...)
	})
}

func (f folder) Load(ctx context.Context, inputs []ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return fromStore(ctx, f, true, func(s *store.Store) (ingest.Loaded, error) {
		return ingest.Load(ctx, s, inputs, opts)
	})
}

func (f folder) Apply(ctx context.Context, in ingest.Input, opts ingest.LoadOptions) (ingest.Loaded, error) {
	return fromStore(ctx, f, true, func(s *store.Store) (ingest.Loaded, error) {
		return ingest.Apply(ctx, s, in, opts)
	})
}
