package server

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/perron-graph/perron/procedures/cypher"
)

// boltObserver counts Bolt's requests. Their types and codes are ours, so users' text never becomes a label.
func (m *metrics) boltObserver() func(request string, code cypher.Code, took time.Duration) {
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		c := prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
		_ = m.registry.Register(c) // It fails only if Serve is called again, with the listener already in use.
		return c
	}
	requests := counter("perron_bolt_requests_total", "Bolt requests answered.", "type", "code")
	seconds := counter("perron_bolt_request_seconds_total", "Time spent on those requests.", "type")
	return func(request string, code cypher.Code, took time.Duration) {
		requests.WithLabelValues(request, string(code)).Inc()
		seconds.WithLabelValues(request).Add(took.Seconds())
	}
}
