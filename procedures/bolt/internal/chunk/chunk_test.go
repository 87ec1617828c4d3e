package chunk

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
)

func readAll(source io.Reader) (messages [][]byte, err error) {
	r := NewReader(source)
	for r.Next() == nil {
		message, err := io.ReadAll(r)
		if err != nil {
			return messages, err
		}
		messages = append(messages, message)
	}
	return messages, nil
}

func TestReaderJoinsChunksAndPassesOverEmptyOnes(t *testing.T) {
	stream := "\x00\x00" + "\x00\x02ab\x00\x01c\x00\x00" + "\x00\x00\x00\x00" + "\x00\x01d\x00\x00"
	got, err := readAll(iotest.OneByteReader(bytes.NewBufferString(stream)))
	if want := [][]byte{[]byte("abc"), []byte("d")}; err != nil || !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestAMessageCutShortIsNeverWhole(t *testing.T) {
	const stream = "\x00\x02ab\x00\x01c\x00\x00"
	for end := 2; end < len(stream); end++ {
		got, err := readAll(bytes.NewBufferString(stream[:end]))
		if got != nil || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%q gave %q, %v", stream[:end], got, err)
		}
	}
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	sizes := []int{1, 2, 100, sendSize - 3, sendSize - 2, sendSize, sendSize + 1, 65535, 65536, 200_000}
	var stream bytes.Buffer
	var want [][]byte
	w := NewWriter(&stream)
	for range 200 {
		var message []byte
		for range 1 + random.IntN(3) {
			piece := make([]byte, sizes[random.IntN(len(sizes))])
			_, _ = source.Read(piece)
			message = append(message, piece...)
			if n, err := w.Write(piece); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		want = append(want, message)
		if err := w.End(); err != nil || cap(w.pending) > 3*sendSize {
			t.Fatalf("the buffer takes %d bytes: %v", cap(w.pending), err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	if got, err := readAll(&stream); err != nil || !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("%d messages differ from the %d that were written: %v", len(got), len(want), err)
	}
}

type failsOnce struct{ writes int }

func (f *failsOnce) Write(data []byte) (int, error) {
	if f.writes++; f.writes == 1 {
		return len(data) / 2, io.ErrShortWrite
	}
	return len(data), nil
}

func TestNothingFollowsAFailedWrite(t *testing.T) {
	sink := new(failsOnce)
	w := NewWriter(sink)
	_, _ = w.Write(make([]byte, 3*sendSize))
	_, _ = w.WriteString("more")
	if w.End() == nil || w.Flush() == nil || sink.writes != 1 {
		t.Errorf("%d writes were made, or the error was lost", sink.writes)
	}
}
