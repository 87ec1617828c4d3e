// Package soc measures networks in which travel uses up a charge that some nodes
// refill, after Ushijima-Mwesigwa, Khan, Chowdhury and Safro, "Centralities for
// Networks with Consumable Resources".
//
// A state is a node and a charge. A walk starts full, may take an arc whose
// energy is at most its charge, and is full again on arriving at a refill node.
// It may repeat nodes. A graph's costs are the energies and its weights the
// lengths, which must be positive; both are 1 where the graph has none. Parallel
// arcs are distinct, and pairs are ordered even if the graph is undirected.
package soc
