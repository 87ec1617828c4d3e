// Package relay lets the server stand between an engine and its store without hiding the one from the other.
package relay

import "github.com/perron-graph/perron/store"

// A Relay is a state store that passes all state on unchanged. The engine may go past it for saves that give no name.
type Relay interface {
	RelaysTo() *store.Store
}
