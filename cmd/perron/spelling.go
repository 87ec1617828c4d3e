package main

import (
	"encoding/json"
	"net/http"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/server"
)

// flagSpelling makes the messages of a load name flags.
var flagSpelling = ingest.Spelling{Prefix: "--", Joiner: "-", Assign: " ", Load: `"perron load"`}

// A flagTransport asks a server to name flags too, in place of its query parameters.
type flagTransport struct{}

func (flagTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	spelling, _ := json.Marshal(flagSpelling) // Strings always encode.
	request = request.Clone(request.Context())
	request.Header.Set(server.SpellingHeader, string(spelling))
	return http.DefaultTransport.RoundTrip(request)
}
