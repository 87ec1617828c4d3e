// Package kv keeps sorted keys and values in a folder, and loses none that it has acknowledged.
//
// The keys are in a generation: a Badger database that is written once and then only read.
// Beside it is a journal of the commits made since, which are also held in memory.
//
//	CURRENT                names the generation, with checksums
//	generation-000007/
//		MANIFEST, *.sst    the Badger database
//		journal
//
// A small commit is one append to the journal. A large commit, a long journal or too much
// waste makes a new generation: it links the tables that it keeps, and merges the rest.
//
// Badger never writes in place, because it cannot fail safely there. In 4.9 a compaction that
// cannot create a table drops its keys; a flush deletes its log before the table's name is
// synced; and both write through memory maps, where a full disk is a fatal signal.
//
// The invariants:
//
//  1. A commit is acknowledged only when its bytes, and every name that leads to them, are synced.
//  2. CURRENT names only a generation that has been synced and read back.
//  3. Nothing is deleted until a CURRENT that does not need it has been synced.
//  4. Opening and reading change no file of the store.
//  5. What a read returns has passed its checksums, and so has what it found to be absent.
package kv
