package ingest

import (
	"errors"
	"strconv"
	"strings"
)

// A RemovalLimit is the most edges that a sync may remove: a number such as 500, or a percentage such as
// 10% of the edges that the synced predicates have beforehand. UnmarshalText sets it. The zero value is no limit.
type RemovalLimit struct {
	text      string
	isPercent bool
	most      float64
}

// MarshalText returns what UnmarshalText was given, or nothing if there is no limit.
func (l RemovalLimit) MarshalText() ([]byte, error) { return []byte(l.text), nil }

// UnmarshalText reads N or N%. Empty text is an error, since an unset variable in a script must not lift the limit.
func (l *RemovalLimit) UnmarshalText(text []byte) error {
	number, isPercent := strings.CutSuffix(string(text), "%")
	allowed := digits
	if isPercent {
		allowed += "."
	}
	most, err := strconv.ParseFloat(number, 64)
	if err != nil || strings.Trim(number, allowed) != "" || (isPercent && most > 100) {
		return errors.New("expected a whole number of edges such as 500, or a percentage from 0% to 100%")
	}
	*l = RemovalLimit{text: string(text), isPercent: isPercent, most: most}
	return nil
}

func (l RemovalLimit) isSet() bool { return l.text != "" }

func (l RemovalLimit) allows(removed, had int64) bool {
	switch {
	case !l.isSet() || removed == 0:
		return true
	case l.isPercent:
		// One rounding, as in parsing, so that a share of exactly the limit compares equal to it.
		return float64(100*removed)/float64(had) <= l.most
	}
	return float64(removed) <= l.most
}
