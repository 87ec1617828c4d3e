package server

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

type metrics struct {
	registry       *prometheus.Registry
	requests       *prometheus.CounterVec
	requestSeconds *prometheus.HistogramVec
	calls          *prometheus.CounterVec
	callSeconds    *prometheus.CounterVec
}

func newMetrics(s *Server) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	add := promauto.With(registry)
	addGauges(add, s)

	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &metrics{
		registry:    registry,
		requests:    counter("perron_http_requests_total", "Requests answered.", "method", "route", "status"),
		calls:       counter("perron_calls_total", "Calls answered, refreshes included.", "procedure", "mode"),
		callSeconds: counter("perron_call_seconds_total", "Time spent on those calls.", "procedure", "mode"),
		requestSeconds: add.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "perron_http_request_seconds",
			Help:    "Time to answer a request.",
			Buckets: prometheus.ExponentialBuckets(1e-4, 4, 11),
		}, []string{"method", "route"}),
	}
}

func addGauges(add promauto.Factory, s *Server) {
	gauge := func(name, help string, value func() float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	counts := func() store.Counts {
		c, _ := s.counts(s.life) // A closed store counts as empty.
		return c
	}

	gauge("perron_graph_version", "Commits that have changed the graph.", func() float64 {
		return float64(counts().Version)
	})
	gauge("perron_graph_nodes", "Nodes in the store.", func() float64 {
		return float64(counts().Nodes)
	})
	gauge("perron_graph_edges", "Edges in the store.", func() float64 {
		return float64(counts().Edges)
	})
	gauge("perron_calls_running", "Calls, queries and jobs under way.", func() float64 {
		return float64(s.calls.inUse())
	})
	gauge("perron_named_results_behind", "The most commits by which a named result is behind.", func() float64 {
		return float64(s.named.furthestBehind())
	})
}

// observer labels requests by their route's pattern, so that users' text never becomes a label.
func (m *metrics) observer(r route) func(status int, took time.Duration) {
	seconds := m.requestSeconds.WithLabelValues(r.method, r.path)
	return func(status int, took time.Duration) {
		m.requests.WithLabelValues(r.method, r.path, strconv.Itoa(status)).Inc()
		seconds.Observe(took.Seconds())
	}
}

func (m *metrics) called(meta procedures.Meta) {
	for _, part := range meta.Calls {
		m.called(part)
	}
	if meta.Calls == nil {
		m.calls.WithLabelValues(meta.Procedure, string(meta.Mode)).Inc()
		m.callSeconds.WithLabelValues(meta.Procedure, string(meta.Mode)).Add(meta.Seconds)
	}
}

func (n *namedResults) furthestBehind() (most int64) {
	n.mu.RLock()
	defer n.mu.RUnlock()
	for _, r := range n.byName {
		most = max(most, int64(n.behind(r.current.Load().version)))
	}
	return most
}

func getMetrics(x *exchange) error {
	promhttp.HandlerFor(x.metrics.registry, promhttp.HandlerOpts{}).ServeHTTP(x, x.request)
	return nil
}
