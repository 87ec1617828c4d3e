// Package engine answers calls of procedures: from saved state as it is (cached), by bringing
// that state up to date (resumed), or afresh (computed). It holds no procedure of its own.
// Package builtin declares ours, with only what is exported here.
//
// # One call, from arguments to rows
//
// [Engine.Call] makes a run of the request, and takes it through these steps.
//
//  1. Check (run_read.go). The procedure is looked up, and each argument gets its parameter's type.
//     The [Identity] arguments, with the procedure's name, are the key of the saved result. The shared
//     parameters become a [store.Selection]. A call with the same key as one under way waits for it.
//  2. Read the graph (run_read.go, views.go). The [Source] gives a [Snapshot], and that gives the
//     view: from memory, patched from the change log, or read whole. The view is then shaped as the
//     procedure's [EdgeUse] asks (shape.go), and nodes and properties that arguments name are looked up.
//  3. Read the state (run_state.go). The [StateStore] gives what was saved under the key. If that is
//     for another view, the older view is rebuilt by undoing the changes since. Unless the caller
//     pinned it ([Engine.At]), the snapshot is then closed, so the store is free while kernels run.
//     Results that arguments name go through the same steps first (run_results.go).
//  4. Choose (run_answer.go). With the same view and the same [Input] arguments, the answer is cached.
//     If either differs, [Algorithm.Resume] gets the state and a [graph.Delta]. [Algorithm.Compute] runs
//     instead if there is no usable state, no Resume, or Resume declines; [Meta.Reason] then says why.
//     Both first wait for their share of memory (run_memory.go).
//  5. Make the rows (table.go). [Algorithm.Rows] makes a [Table], applying the [Display] arguments.
//     The table is checked against the declared columns and the view.
//  6. Save (run_state.go). The state goes to the state store, with the version and digest of its view.
//  7. Present (result.go). The table is ranked, cut to the top rows, and given the nodes' ids.
//
// # Invariants of saved state
//
//  1. State belongs to exactly one view, which its digest names. It is resumed only from a view with
//     that digest, so a wrong or trimmed log costs a fresh run and never gives a wrong answer.
//  2. State depends on the view and on the Identity and Input arguments, and never on Display ones.
//  3. State is saved only after its rows have passed their check. A call that fails or is cancelled
//     leaves what was saved alone: each call decodes a copy of its own, which Resume may change in place.
//  4. A save is atomic, and state for a later version is not replaced by state for an earlier one.
//  5. State is a cache. If it is evicted, damaged, or of another [Procedure.Layout], it is computed again.
//     The exception is a [Procedure.History], which is data: it is never evicted, and damage is an error.
package engine
