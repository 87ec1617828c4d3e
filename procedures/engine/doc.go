// Package engine answers calls of procedures: from saved state as it is (cached), by bringing
// that state up to date (resumed), or afresh (computed). It holds no procedure of its own.
// Package builtin declares ours, with only what is exported here.
//
// # One call, from arguments to rows
//
// [Engine.Call] makes a run of the request, and takes it through these steps.
//
//  1. Prepare (run_prepare.go). The procedure is looked up, and each argument gets its parameter's type and
//     its one spelling. The [Identity] arguments, with the procedure's name, are the key of the saved result. The
//     shared parameters become a [store.Selection], and their expressions its filter (filter.go). A call with
//     the same key as one under way waits for it.
//  2. Read as little as will do (run_read.go), from a [Snapshot] of the [Source]. Results that the filter
//     reads or the rows show are answered first (run_inputs.go).
//     a. A preview (preview.go): the first rows, saved in the result's header. It answers a call for the top
//     while the view stands still, with neither view nor state.
//     b. The view (views.go): from memory, patched from the change log, from its image, or read whole. It is
//     a [store.LiveView], which takes a change at the cost of the change.
//     c. A kept result (kept.go): state that an earlier call left decoded, with its [Follower].
//     d. Or else the state, from the [StateStore] (run_state.go). If that is for another view, the
//     older view is found by undoing the changes since. A procedure that is [Live] starts to follow it.
//     e. Failing a follower, the packed view: nodes in natural order, and edges shaped as the procedure's
//     [EdgeUse] asks (shape.go). Results that arguments name go through the same steps (run_results.go).
//  3. Choose (run_answer.go). With the same view and the same [Input] arguments, the answer is cached. A
//     follower gets the changed edges (run_follow.go). Without one, or if it does not finish, [Algorithm.Resume]
//     gets the state and a [graph.Delta]. [Algorithm.Compute] runs instead if there is no usable state, no Resume,
//     or Resume declines; [Meta.Reason] then says why. Before either of those, the snapshot is closed so that the
//     store is free (reading.go), unless the caller pinned it, and the run waits for memory (run_memory.go).
//  4. Make an [Edition] (edition.go, rows.go), which never changes, and makes rows on demand: from the [Table]
//     of [Algorithm.Rows], or from a follower's [Values] and the best few of them (leaders.go). Both apply
//     the [Display] arguments. Tables are checked against the declared columns and the view.
//  5. Save (run_save.go). The state goes to the state store, with the version and digest of its view. For a
//     result that was kept, our store puts that off, and asks for a checkpoint when the time comes.
//  6. Present. The edition gives the top rows, with the nodes' ids, labels and other properties (show.go).
//
// # Invariants of saved state
//
//  1. State belongs to exactly one view, which its digest names. It is resumed only from a view with
//     that digest, so a wrong or trimmed log costs a fresh run and never gives a wrong answer.
//  2. State depends on the view and on the Identity and Input arguments, and never on Display ones.
//  3. State is saved in one form, with nodes in natural order, whichever way it was resumed.
//  4. State is saved only after its rows have passed their check. A call that fails or is cancelled leaves
//     what was saved alone: Resume gets a copy of its own, and a kept result whose update fails is forgotten.
//  5. A save is atomic, and state for a later version is not replaced by state for an earlier one.
//  6. State is a cache. If it is evicted, damaged, or of another [Procedure.Layout], it is computed again, and
//     if a crash loses a save that was put off, it resumes from the one before. The exception is a
//     [Procedure.History], which is data: it is saved before the answer and never evicted, and damage is an error.
package engine
