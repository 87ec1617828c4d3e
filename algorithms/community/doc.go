// Package community divides a graph's nodes into groups: by modularity (Leiden
// and Louvain), by label propagation, by cutting edges (Girvan-Newman) and by
// connectivity.
//
// Unless a function says otherwise, it wants an undirected graph without
// parallel edges, whose weights, if any, are finite strengths of zero or more.
package community

import "errors"

var errDirected = errors.New("communities need an undirected graph")
