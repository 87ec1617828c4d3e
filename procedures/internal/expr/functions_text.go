package expr

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

func (s *site) checkTexts(values []Value) error {
	for _, v := range values {
		if !v.isText() {
			return s.wrongTypes("text", v)
		}
	}
	return nil
}

func (s *site) checkCount(unit string, v Value) error {
	fault := ArgumentFault
	switch {
	case v.Kind() != IntKind:
		fault = TypeFault
	case v.Int() >= 0:
		return nil
	}
	return s.refuse(fault, "a whole number of "+unit+", 0 or more", v)
}

// countedPiece returns part of a text, if the arguments are that and then counts of its characters.
func (s *site) countedPiece(part string, values []Value) (Value, error) {
	for _, v := range values[1:] {
		if err := s.checkCount("characters", v); err != nil {
			return null, err
		}
	}
	if err := s.checkTexts(values[:1]); err != nil {
		return null, err
	}
	return s.piece(part)
}

func recase(change func(string) string) operation {
	return takes(textType).gives(textType).by(func(s *site, v []Value) (Value, error) {
		if err := s.checkTexts(v); err != nil {
			return null, err
		}
		const mostGrowth = 3 // A byte that is not UTF-8 becomes U+FFFD.
		if err := s.charge(mostGrowth * v[0].Bytes()); err != nil {
			return null, err
		}
		return Text(change(v[0].text)), nil
	})
}

// trim cuts white space, or else the characters of a second argument.
func trim(cut func(string, func(rune) bool) string) operation {
	return takes(textType, textType).optional(1).gives(textType).by(func(s *site, v []Value) (Value, error) {
		if err := s.checkTexts(v); err != nil {
			return null, err
		}
		isCut := unicode.IsSpace
		if len(v) == 2 {
			characters := map[rune]bool{}
			for _, c := range v[1].text {
				characters[c] = true
			}
			isCut = func(c rune) bool { return characters[c] }
		}
		return s.piece(cut(v[0].text, isCut))
	})
}

// cutAfter splits a text after some characters, or at its end.
func cutAfter(text string, characters int64) (before, after string) {
	for offset := range text {
		if characters <= 0 {
			return text[:offset], text[offset:]
		}
		characters--
	}
	return text, ""
}

func leftPart(s *site, v []Value) (Value, error) {
	part, _ := cutAfter(v[0].text, v[1].Int())
	return s.countedPiece(part, v)
}

func rightPart(s *site, v []Value) (Value, error) {
	_, part := cutAfter(v[0].text, int64(utf8.RuneCountInString(v[0].text))-v[1].Int())
	return s.countedPiece(part, v)
}

func substring(s *site, v []Value) (Value, error) {
	length := int64(math.MaxInt64)
	if len(v) == 3 {
		length = v[2].Int()
	}
	_, rest := cutAfter(v[0].text, v[1].Int())
	part, _ := cutAfter(rest, length)
	return s.countedPiece(part, v)
}

func replace(s *site, v []Value) (Value, error) {
	if err := s.checkTexts(v); err != nil {
		return null, err
	}
	text, old, replacement := v[0], v[1], v[2]
	places := int64(strings.Count(text.text, old.text))
	if err := s.charge(text.Bytes() + places*(replacement.Bytes()-old.Bytes())); err != nil {
		return null, err
	}
	return Text(strings.ReplaceAll(text.text, old.text, replacement.text)), nil
}

func split(s *site, v []Value) (Value, error) {
	if err := s.checkTexts(v); err != nil {
		return null, err
	}
	count := strings.Count(v[0].text, v[1].text) + 1
	if err := s.charge(int64(count) * itemBytes); err != nil {
		return null, err
	}
	parts := make([]Value, 0, count)
	for part := range strings.SplitSeq(v[0].text, v[1].text) {
		piece, err := s.piece(part)
		if err != nil {
			return null, err
		}
		parts = append(parts, piece)
	}
	return List(parts...), nil
}

func reversedText(text string) string {
	reversed := make([]byte, 0, len(text))
	for text != "" {
		_, length := utf8.DecodeLastRuneInString(text)
		reversed = append(reversed, text[len(text)-length:]...)
		text = text[:len(text)-length]
	}
	return string(reversed)
}
