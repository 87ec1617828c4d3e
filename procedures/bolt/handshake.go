package bolt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	majorVersion = 5
	latestMinor  = 4
	// logonMinor is the first in which credentials come in LOGON, and not in HELLO.
	logonMinor = 1

	offerSize = 4
	offers    = 4
)

var preamble = []byte{0x60, 0x60, 0xB0, 0x17}

// handshake agrees on a version.
func handshake(conn io.ReadWriter) (minor byte, err error) {
	opening := make([]byte, len(preamble))
	if _, err := io.ReadFull(conn, opening); err != nil {
		return 0, err
	}
	if !bytes.Equal(opening, preamble) {
		return 0, fmt.Errorf("the client began with %q, which is not Bolt; it may expect HTTP or TLS", opening)
	}
	offered := make([]byte, offers*offerSize)
	if _, err := io.ReadFull(conn, offered); err != nil {
		return 0, err
	}

	minor, agreed := chooseVersion(offered)
	if !agreed {
		_, err := conn.Write([]byte{0, 0, 0, 0})
		return 0, errors.Join(fmt.Errorf("the client offered no version from 5.0 to 5.4: % X", offered), err)
	}
	_, err = conn.Write([]byte{0, 0, minor, majorVersion})
	return minor, err
}

// chooseVersion returns our latest in the first offer that has one. An offer is a
// spare byte, the number of earlier minor versions that it includes, a minor version and a major one.
func chooseVersion(offered []byte) (minor byte, agreed bool) {
	for offer := range slices.Chunk(offered, offerSize) {
		earlier, latest, major := offer[1], offer[2], offer[3]
		if major == majorVersion && int(latest)-int(earlier) <= latestMinor {
			return min(latest, latestMinor), true
		}
	}
	return 0, false
}
