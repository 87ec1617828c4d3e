package server

import (
	"net/http"

	"github.com/perron-graph/perron/procedures/internal/wire"
)

type health struct {
	Status string `json:"status" enum:"ok"`
}

func getHealth(x *exchange) error { return x.sendJSON(http.StatusOK, []byte(`{"status":"ok"}`+"\n")) }

func getStats(x *exchange) error {
	snapshot, err := x.store.Snapshot(x.request.Context())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	predicates, err := snapshot.Predicates(x.request.Context())
	if err != nil {
		return err
	}
	return send(x, http.StatusOK, wire.Stats{Counts: snapshot.Counts(), Predicates: predicates})
}
