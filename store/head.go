package store

import (
	"bytes"
	"math"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/store/internal/kv"
)

// The head is the root of a revision.
type head struct {
	Identity uint64 `msgpack:"identity"` // Random, to tell this store from another in the same folder.
	Version  uint64 `msgpack:"version"`
	Serial   uint32 `msgpack:"serial"` // Of the newest term.

	Terms int64 `msgpack:"terms"` // In use.
	Quads int64 `msgpack:"quads"`
	Nodes int64 `msgpack:"nodes"`
	Edges int64 `msgpack:"edges"`

	Bytes  int64 `msgpack:"bytes"`  // The size of all entries but the format and the head.
	Unused int64 `msgpack:"unused"` // At least the number of terms that are out of use, and not yet swept away.

	LogAfter  uint64 `msgpack:"log_after"`  // The log holds every version after this one.
	LogQuads  int64  `msgpack:"log_quads"`  // Its size.
	LogNeeded uint64 `msgpack:"log_needed"` // The version of the oldest saved result, or noneNeeded.

	// Images are the newest first, and never changed in place. The pointer keeps a [Snapshot] comparable.
	Images *[]imageRecord `msgpack:"images,omitempty"`
}

func (h head) images() []imageRecord {
	if h.Images == nil {
		return nil
	}
	return *h.Images
}

// logWanted is the version after which the log is wanted, by a saved result or by an image that serves them.
func (h head) logWanted() uint64 {
	wanted := h.LogNeeded
	for _, image := range h.images() {
		if h.LogNeeded != noneNeeded && image.Version >= h.LogAfter {
			wanted = min(wanted, image.Version)
		}
	}
	return wanted
}

const noneNeeded = math.MaxUint64

// readHead also returns its entry. A store that has had no write has the zero head, and no entry.
func readHead(data *kv.Snapshot) (head, entry, error) {
	e := entry{Key: []byte{keyHead}}
	if data.Timestamp() == 0 {
		return head{LogNeeded: noneNeeded}, e, nil
	}
	var err error
	e.Value, err = data.Get(e.Key)
	if err != nil {
		return head{}, e, err
	}
	h, err := unmarshal[head](e.Value)
	return h, e, err
}

func (h head) entry() (entry, error) {
	encoded, err := marshal(h)
	return entry{Key: []byte{keyHead}, Value: encoded}, err
}

// liveBytes is the size of all entries, as the head records it.
func liveBytes(data *kv.Snapshot) (int64, error) {
	h, e, err := readHead(data)
	if e.Value == nil {
		return 0, err
	}
	return h.Bytes + e.Size(), err
}

// marshal returns sealed msgpack.
func marshal[T any](value T) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := msgpack.NewEncoder(&buffer)
	encoder.UseCompactInts(true)
	err := encoder.Encode(value)
	return seal(buffer.Bytes()), err
}

func unmarshal[T any](data []byte) (value T, err error) {
	if data, err = unseal(data); err != nil {
		return value, err
	}
	if err := msgpack.Unmarshal(data, &value); err != nil {
		return value, damaged("%v", err)
	}
	return value, nil
}
