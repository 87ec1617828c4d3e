// Package cluster shares the heavy procedures out over many processes, on NATS JetStream.
//
// A [Client] is one connection. Given to procedures.Options as its Cluster, it
// hands work out; [Client.Work] takes work in. [Listen] embeds a server for both.
//
// A job is cut into parcels, each a chunk of its tasks. An order is the message that asks for a parcel,
// and an outcome is a parcel's encoded result.
//
// JetStream holds all that there is to know of a job, under a hash of its input:
//
//	object store PERRON_VIEWS   graphs, by content hash
//	work queue   PERRON_TASKS   an order for each parcel that is still to run
//	stream       PERRON_JOBS    each job's input, and the outcome of each parcel that has run
//
// A worker stores an outcome before it acknowledges the order, so a parcel is
// always queued or done, unless something expired or was purged; the caller then
// queues it again. Plain messages between the two only save waiting, and may be lost.
package cluster
