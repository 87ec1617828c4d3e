//go:build !unix

package server

import "math"

// descriptorLimit is none where sockets and files do not share one.
func descriptorLimit() uint64 { return math.MaxUint64 }
