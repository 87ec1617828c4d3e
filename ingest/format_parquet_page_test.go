package ingest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	parquetformat "github.com/parquet-go/parquet-go/format"
)

var parquetCodecs = []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw}

func TestParquetInEveryCodecAndEncoding(t *testing.T) {
	type edge struct {
		Source string  `parquet:"source,delta"`
		Target int64   `parquet:"target,delta"`
		Kind   *string `parquet:"kind,optional,dict"`
		Open   bool    `parquet:"open"`
		Tags   []int32 `parquet:"tags,list"`
	}
	var edges []edge
	var want []string
	for i := range 300 {
		edges = append(edges, edge{fmt.Sprint("n", i), int64(i * i), new("road"), i%3 == 0, []int32{1, 2}})
		want = append(want, fmt.Sprintf("n%d>%d{kind=road open=%t}", i, i*i, i%3 == 0))
	}
	for _, codec := range parquetCodecs {
		for version := 1; version <= 2; version++ {
			var file bytes.Buffer
			must(0, parquet.Write(&file, edges, parquet.Compression(codec), parquet.DataPageVersion(version)))
			var got transcript
			_, err := Read(t.Context(), text("f.parquet", file.String()), ReadOptions{}, &got)
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%s, version %d: got %.200s, %v", codec, version, strings.Join(got, " "), err)
			}
		}
	}
}

func TestDamagedLZ4IsAnError(t *testing.T) {
	type edge struct {
		Source string `parquet:"source,plain"`
		Target string `parquet:"target,plain"`
	}
	var file bytes.Buffer
	edges := []edge{{"abcdefgh", "b"}}
	must(0, parquet.Write(&file, edges, parquet.Compression(&parquet.Lz4Raw), parquet.DataPageVersion(1)))
	body := string(must(parquet.Lz4Raw.Encode(nil, []byte("\x08\x00\x00\x00abcdefgh"))))
	damaged := strings.Replace(file.String(), body, strings.Repeat("\xff", len(body)), 1)
	_, err := Read(t.Context(), text("f.parquet", damaged), ReadOptions{}, new(transcript))
	if !errors.Is(err, errBadPage) {
		t.Errorf("got %v", err)
	}
}

func TestAParquetPageHoldsNoMoreThanItsHeaderSays(t *testing.T) {
	leaf := parquet.LeafColumn{Node: parquet.Int(64)}
	for _, codec := range parquetCodecs {
		body := must(codec.Encode(nil, make([]byte, 8000)))
		for size, want := range map[int64]error{8000: nil, 80: errBadPage} {
			page := parquetPage{packed: int64(len(body)), unpacked: size, values: 10}
			if err := page.check(body, codec.CompressionCodec(), leaf); !errors.Is(err, want) {
				t.Errorf("%s, said to be %d bytes: got %v, want %v", codec, size, err, want)
			}
		}
	}
	deltas := func(count uint64) []byte { return append(binary.AppendUvarint([]byte{128, 1, 4}, count), 0) }
	for count, want := range map[uint64]error{1: nil, 1 << 30: errBadPage} {
		for encoding, body := range map[parquetformat.Encoding][]byte{
			parquetformat.RLEDictionary:        append(binary.AppendUvarint([]byte{1}, count<<1), 0),
			parquetformat.DeltaBinaryPacked:    deltas(count),
			parquetformat.DeltaLengthByteArray: deltas(count),
			parquetformat.DeltaByteArray:       slices.Concat(deltas(1), deltas(count)),
		} {
			page := parquetPage{encoding: encoding, packed: int64(len(body)), unpacked: int64(len(body)), values: 10}
			if err := page.check(body, parquetformat.Uncompressed, leaf); !errors.Is(err, want) {
				t.Errorf("%d values in %s: got %v, want %v", count, encoding, err, want)
			}
		}
	}
}
