package faults

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/cespare/xxhash/v2"
)

// pageSize is how many bytes reach the disk together, or not at all.
const pageSize = 4096

// A page never changes, so contents and images share it.
type page struct {
	data [pageSize]byte // Zero past the end of the file.
	sum  uint64
}

// A content is a file's bytes at one time. It is not changed once it is built.
type content struct {
	size  int64
	pages map[int64]*page // By number. One that is missing is all zeros.
}

var zeroPage [pageSize]byte

// readContent reads a file, and shares with earlier every page that is the same.
func readContent(file *os.File, earlier content) (content, error) {
	info, err := file.Stat()
	if err != nil {
		return content{}, err
	}
	now := content{size: info.Size(), pages: make(map[int64]*page, len(earlier.pages))}
	buffer := make([]byte, min(64, pagesIn(now.size))*pageSize)
	for offset := int64(0); ; offset += int64(len(buffer)) {
		offset = skipHole(file, offset, now.size)
		if offset >= now.size {
			return now, nil
		}
		offset -= offset % pageSize
		n, err := file.ReadAt(buffer, offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return content{}, err
		}
		clear(buffer[n:])
		for start := 0; start < n; start += pageSize {
			number := (offset + int64(start)) / pageSize
			now.set(number, pageOf(buffer[start:start+pageSize], earlier.pages[number]))
		}
	}
}

func pagesIn(size int64) int64 { return (size + pageSize - 1) / pageSize }

func pageOf(data []byte, earlier *page) *page {
	if earlier != nil && bytes.Equal(data, earlier.data[:]) {
		return earlier
	}
	if bytes.Equal(data, zeroPage[:]) {
		return nil
	}
	return &page{data: [pageSize]byte(data), sum: xxhash.Sum64(data)}
}

func (c content) set(number int64, p *page) {
	if p == nil {
		delete(c.pages, number)
	} else {
		c.pages[number] = p
	}
}

// differing lists in order the pages that differ from those of now, which was read with c as its earlier content.
func (c content) differing(now content) []int64 {
	var numbers []int64
	for number, p := range now.pages {
		if c.pages[number] != p {
			numbers = append(numbers, number)
		}
	}
	for number := range c.pages {
		if now.pages[number] == nil {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// with returns c at another size, and with some pages taken from now.
func (c content) with(now content, size int64, numbers []int64) content {
	mixed := content{size: size, pages: make(map[int64]*page, len(c.pages))}
	maps.Copy(mixed.pages, c.pages)
	for _, number := range numbers {
		mixed.set(number, now.pages[number])
	}
	maps.DeleteFunc(mixed.pages, func(number int64, _ *page) bool { return number >= pagesIn(size) })
	return mixed
}

// mix returns a state between c, which was kept, and now. Tossing a coin for each page would hardly ever leave
// a long write whole, or nearly so. Those cases matter most, so each is chosen as often as the tosses are.
func (c content) mix(now content, random *rand.Rand) content {
	numbers := c.differing(now)
	if len(numbers) == 0 && c.size == now.size {
		return c
	}
	cut := random.IntN(max(1, len(numbers)))
	switch random.IntN(5) {
	case 0:
		return now
	case 1: // The first pages.
		numbers = numbers[:cut]
	case 2: // All but one.
		numbers = slices.Delete(numbers, cut, min(cut+1, len(numbers)))
	case 3:
		numbers = slices.DeleteFunc(numbers, func(int64) bool { return random.IntN(2) == 0 })
	default:
		numbers = nil
	}
	low, high := min(c.size, now.size), max(c.size, now.size)
	between := low + random.Int64N(high-low+1)
	sizes := []int64{c.size, now.size, now.size, max(low, between-between%pageSize)}
	return c.with(now, sizes[random.IntN(len(sizes))], numbers)
}

// digest does not depend on the order in which the pages are visited.
func (c content) digest() uint64 {
	sum := uint64(c.size)
	for number, p := range c.pages {
		sum += p.sum * uint64(2*number+1)
	}
	return sum
}

func (c content) writeFile(path string) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()

	const longestRun = 64 * pageSize
	var run []byte // Of neighbouring pages, which are written in one call.
	for _, number := range slices.Sorted(maps.Keys(c.pages)) {
		run = append(run, c.pages[number].data[:]...)
		if c.pages[number+1] != nil && len(run) < longestRun {
			continue
		}
		if _, err := file.WriteAt(run, (number+1)*pageSize-int64(len(run))); err != nil {
			return err
		}
		run = run[:0]
	}
	return file.Truncate(c.size)
}
