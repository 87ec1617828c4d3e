package cluster

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	viewBucket = "PERRON_VIEWS"
	taskStream = "PERRON_TASKS"
	jobStream  = "PERRON_JOBS"

	// pingSubject is where every worker, of whatever version, answers with an event that names its version.
	pingSubject = "perron.ping"

	// dataExpiry is how long views, inputs and outcomes stay. A job that outlasts it sends them again.
	dataExpiry = 24 * time.Hour
	// orderExpiry is longer, because a parcel stops when its order goes.
	orderExpiry = 7 * 24 * time.Hour
)

// JetStream's error codes.
const (
	codeNoPeers      jetstream.ErrorCode = 10005
	codeNotClustered jetstream.ErrorCode = 10074
)

var errNoJetStream = errors.New(
	"the server does not offer JetStream; start it with -js, and enable it for this account",
)

// An order asks for one parcel of a job.
type order struct {
	Kind    string `json:"kind"`
	View    string `json:"view"`
	Job     jobID  `json:"job"`
	Parcel  int    `json:"parcel"`
	Parcels int    `json:"parcels"`
	// Attempts counts the deliveries that failed or killed their worker, before the order was last handed back.
	Attempts uint64 `json:"attempts,omitempty"`
}

// A jobID is a hash of all that decides a job's outcomes, so the same call finds the same job.
type jobID string

func newJobID(version, kind, view string, input []byte) jobID {
	return jobID(hash(fmt.Appendf(nil, "%q %q %s %s", version, kind, view, hash(input))))
}

const hashBytes = 16

func hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:hashBytes])
}

func isHash(text string) bool {
	data, err := hex.DecodeString(text)
	return err == nil && len(data) == hashBytes
}

func (id jobID) events() string { return "perron.event." + string(id) }

// data is the subject of a part of the job in jobStream.
func (id jobID) data(part string) string { return "perron.job." + string(id) + "." + part }

func (id jobID) outcome(parcel int) string { return id.data("outcome." + strconv.Itoa(parcel)) }

// queueName keeps each version's orders apart, so that old and new can share a cluster.
func (c *Client) queueName() string { return hash([]byte(c.version)) }

func (c *Client) orders(id jobID, parcel string) string {
	return "perron.task." + c.queueName() + "." + string(id) + "." + parcel
}

// streams are one goroutine's handles; they are not safe to share.
type streams struct {
	*Client
	tasks, jobs jetstream.Stream
	views       jetstream.ObjectStore
}

// open creates what is missing, and leaves alone what an operator may have tuned.
func (c *Client) open(ctx context.Context) (*streams, error) {
	s := &streams{Client: c}
	return s, c.retry(ctx, c.limits.request, s.openAll)
}

func (s *streams) openAll(ctx context.Context) (err error) {
	s.tasks, err = s.stream(ctx, jetstream.StreamConfig{
		Name:      taskStream,
		Subjects:  []string{"perron.task.>"},
		Retention: jetstream.WorkQueuePolicy,
		MaxAge:    orderExpiry,
	})
	if err != nil {
		return err
	}

	s.jobs, err = s.stream(ctx, jetstream.StreamConfig{
		Name:              jobStream,
		Subjects:          []string{"perron.job.>"},
		MaxMsgsPerSubject: 1,
		MaxAge:            dataExpiry,
		AllowDirect:       true,
	})
	if err != nil {
		return err
	}

	s.views, err = s.js.ObjectStore(ctx, viewBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		s.views, err = s.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
			Bucket:   viewBucket,
			TTL:      dataExpiry,
			Replicas: s.jobs.CachedInfo().Config.Replicas,
		})
	}
	return err
}

// stream asks for three replicas, which only a lone server may refuse.
func (c *Client) stream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, config.Name)
	alone := c.conn.ConnectedClusterName() == "" // In a cluster, silence may only mean an election.
	if (alone && errors.Is(err, nats.ErrNoResponders)) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil, errNoJetStream
	}
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}

	config.Replicas = 3
	stream, err = c.js.CreateStream(ctx, config)
	api, ok := errors.AsType[*jetstream.APIError](err)
	if ok && api.ErrorCode == codeNotClustered {
		config.Replicas = 1
		return c.js.CreateStream(ctx, config)
	}
	return stream, err
}
