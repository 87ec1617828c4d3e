package paths

// laneCounts has a number for each lane of a [bitSearch].
type laneCounts [wideLanes]int32

// A laneCounter counts in all lanes at once, without a branch for each. Counts start in nibbles,
// and move on to bytes and then to the totals before they can overflow.
type laneCounter struct {
	nibbles [wideWords][4]uint64 // Nibble k of nibbles[w][j] counts bit 4k+j of word w.
	bytes   [wideWords][8]uint64 // Byte k of bytes[w][j] counts bit 8k+j.
	totals  laneCounts
	adds    int
}

const (
	nibbleMax = 15
	byteMax   = 255 // A multiple of nibbleMax.
)

func (c *laneCounter) add(row []uint64) {
	const lowBits = 0x1111111111111111
	for w, lanes := range row {
		n := &c.nibbles[w]
		n[0] += lanes & lowBits
		n[1] += lanes >> 1 & lowBits
		n[2] += lanes >> 2 & lowBits
		n[3] += lanes >> 3 & lowBits
	}
	c.adds++
	switch {
	case c.adds == byteMax:
		c.counts()
	case c.adds%nibbleMax == 0:
		c.carryNibbles(len(row))
	}
}

func (c *laneCounter) carryNibbles(words int) {
	const lowNibbles = 0x0f0f0f0f0f0f0f0f
	for w := range words {
		for j, packed := range &c.nibbles[w] {
			c.bytes[w][j] += packed & lowNibbles
			c.bytes[w][j+4] += packed >> 4 & lowNibbles
		}
		c.nibbles[w] = [4]uint64{}
	}
}

// counts brings the totals up to date, and returns them.
func (c *laneCounter) counts() *laneCounts {
	c.carryNibbles(wideWords)
	for w := range c.bytes {
		for j, packed := range &c.bytes[w] {
			for lane := 64*w + j; packed != 0; lane += 8 {
				c.totals[lane] += int32(uint8(packed))
				packed >>= 8
			}
		}
	}
	c.bytes, c.adds = [wideWords][8]uint64{}, 0
	return &c.totals
}
