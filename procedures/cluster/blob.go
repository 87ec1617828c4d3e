package cluster

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/compress/s2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Inputs and outcomes are blobs: a head message, after any further chunks.
// The object store would make a consumer for every read, which on a replicated
// cluster takes a round of consensus. Chunks are filed under the blob's checksum,
// so two workers that write the same outcome at once cannot mix theirs.

const (
	checksumHeader = "Perron-Checksum"
	chunksHeader   = "Perron-Chunks"
	largestChunk   = 1 << 19
)

// errMissing says that something has expired, was purged or is damaged. The caller can replace it.
var errMissing = errors.New("it is no longer in the cluster")

func checksum(data []byte) string { return strconv.FormatUint(xxhash.Sum64(data), 16) }

func (id jobID) chunk(checksum string, i int) string {
	return id.data(fmt.Sprintf("chunk.%s.%d", checksum, i))
}

// nthPiece returns piece i, from 0, of data that is cut into pieces of a size. The last may be shorter.
func nthPiece(data []byte, i, size int) []byte {
	return data[i*size : min((i+1)*size, len(data))]
}

// put returns the bytes that it sent. It compresses, since many sums are mostly zeros.
func (s *streams) put(ctx context.Context, id jobID, subject string, data []byte) (sent int, err error) {
	size := max(1, min(largestChunk, int(s.conn.MaxPayload())/2))
	chunks := max(1, (len(data)+size-1)/size)
	sum := checksum(data)

	// The head goes last, so that whoever finds it finds the rest.
	for i := chunks - 1; i >= 0; i-- {
		message := &nats.Msg{Subject: id.chunk(sum, i), Data: s2.Encode(nil, nthPiece(data, i, size))}
		if i == 0 {
			message.Subject = subject
			message.Header = nats.Header{checksumHeader: {sum}, chunksHeader: {strconv.Itoa(chunks)}}
		}
		sent += len(message.Data)
		if err := s.publish(ctx, message); err != nil {
			return sent, err
		}
	}
	return sent, nil
}

func (s *streams) publish(ctx context.Context, message *nats.Msg) error {
	return s.retry(ctx, s.limits.request, func(ctx context.Context) error {
		_, err := s.js.PublishMsg(ctx, message)
		return err
	})
}

func (s *streams) get(ctx context.Context, id jobID, subject string) ([]byte, error) {
	header, data, err := s.getChunk(ctx, subject)
	if err != nil {
		return nil, err
	}
	sum := header.Get(checksumHeader)
	chunks, _ := strconv.Atoi(header.Get(chunksHeader)) // If it is no number, the checksum decides.
	for i := 1; i < chunks; i++ {
		_, chunk, err := s.getChunk(ctx, id.chunk(sum, i))
		if err != nil {
			return nil, err
		}
		data = append(data, chunk...)
	}
	if checksum(data) != sum {
		return nil, errMissing
	}
	return data, nil
}

func (s *streams) getChunk(ctx context.Context, subject string) (nats.Header, []byte, error) {
	var message *jetstream.RawStreamMsg
	err := s.retry(ctx, s.limits.request, func(ctx context.Context) (err error) {
		message, err = s.jobs.GetLastMsgForSubject(ctx, subject)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return errMissing
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}

	// A damaged chunk could claim any size.
	size, err := s2.DecodedLen(message.Data)
	if err != nil || size > largestChunk {
		return nil, nil, errMissing
	}
	data, err := s2.Decode(nil, message.Data)
	if err != nil {
		return nil, nil, errMissing
	}
	return message.Header, data, nil
}
