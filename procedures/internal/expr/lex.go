package expr

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	quotedNameToken // In backticks, so never a keyword.
	numberToken
	stringToken
	punctuationToken
)

// A Token is a word, a literal or punctuation.
type Token struct {
	Text        string // Without quotes and escapes.
	kind        tokenKind
	offset, end int
}

// String describes the token for a message.
func (t Token) String() string {
	if t.kind == endToken {
		return "the end of the " + t.Text
	}
	return strconv.Quote(t.Text)
}

// IsString reports whether the token is text in quotes.
func (t Token) IsString() bool { return t.kind == stringToken }

// IsEnd reports whether there is no more to read.
func (t Token) IsEnd() bool { return t.kind == endToken }

// IsNumber reports whether the token starts as a number does.
func (t Token) IsNumber() bool { return t.kind == numberToken }

// IsName reports whether the token is a word, or a name in backticks.
func (t Token) IsName() bool { return t.kind == wordToken || t.kind == quotedNameToken }

// Is matches punctuation, or a keyword in any letter case.
func (t Token) Is(text string) bool {
	return (t.kind == wordToken || t.kind == punctuationToken) && strings.EqualFold(t.Text, text)
}

func (t Token) isOneOf(texts []string) bool { return slices.ContainsFunc(texts, t.Is) }

func isWordRune(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

// lex returns all tokens but the end. The subject is what messages call the source.
func lex(source, subject string) ([]Token, error) {
	if len(source) > maxSourceBytes {
		return nil, errorAt("", 0, fmt.Errorf(
			"the %s is longer than the limit of %d bytes; pass long lists as parameters", subject, maxSourceBytes))
	}

	var tokens []Token
	rest := skipSpace(source)
	for rest != "" {
		offset := len(source) - len(rest)
		t, length, err := firstToken(rest)
		if err != nil {
			return nil, errorAt(source, offset, err)
		}
		t.offset = offset
		t.end = offset + length
		tokens = append(tokens, t)
		rest = skipSpace(rest[length:])
	}
	return tokens, nil
}

// skipSpace skips comments too, but for one that is never closed.
func skipSpace(text string) string {
	for {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		switch {
		case strings.HasPrefix(text, "//"):
			text = strings.TrimLeftFunc(text, func(c rune) bool { return c != '\n' && c != '\r' })
		case strings.HasPrefix(text, "/*") && strings.Contains(text[2:], "*/"):
			_, text, _ = strings.Cut(text[2:], "*/")
		default:
			return text
		}
	}
}

var twoBytePunctuation = []string{"<=", ">=", "<>", "!=", "=~", ".."}

// firstToken returns the kind and text of the token that starts a text, and its length in bytes.
func firstToken(text string) (t Token, length int, err error) {
	first, length := utf8.DecodeRuneInString(text)
	kind := punctuationToken
	switch {
	case first == '"' || first == '\'':
		unquoted, length, err := unquote(text)
		return Token{kind: stringToken, Text: unquoted}, length, err
	case first == '`':
		unquoted, length, err := unquote(text)
		return Token{kind: quotedNameToken, Text: unquoted}, length, err
	case strings.HasPrefix(text, "/*"):
		return Token{}, 0, errors.New("this comment is never closed")
	case isDigitAt(text, 0) || (first == '.' && isDigitAt(text, 1)):
		kind = numberToken
		length = numberLength(text)
	case isWordRune(first):
		kind = wordToken
		length = len(text) - len(strings.TrimLeftFunc(text, isWordRune))
	case len(text) > 1 && slices.Contains(twoBytePunctuation, text[:2]):
		length = 2
	}
	return Token{kind: kind, Text: text[:length]}, length, nil
}

func isDigitAt(text string, i int) bool { return i < len(text) && text[i] >= '0' && text[i] <= '9' }

// numberLength takes in any letters that follow, so that "10x" is a bad number and not two tokens.
func numberLength(text string) int {
	isHex := strings.HasPrefix(text, "0x")
	for i := range len(text) {
		c := text[i]
		isAlphanumeric := c < utf8.RuneSelf && isWordRune(rune(c))
		isExponentSign := (c == '+' || c == '-') && !isHex && (text[i-1] == 'e' || text[i-1] == 'E')
		isPoint := c == '.' && !strings.HasPrefix(text[i:], "..")
		if !isAlphanumeric && !isExponentSign && !isPoint {
			return i
		}
	}
	return len(text)
}

func unquote(text string) (value string, length int, err error) {
	quote := text[0]
	var unquoted strings.Builder
	for rest := text[1:]; rest != ""; {
		switch {
		case quote == '`' && strings.HasPrefix(rest, "``"):
			unquoted.WriteByte(quote)
			rest = rest[2:]
		case rest[0] == quote:
			return unquoted.String(), len(text) - len(rest) + 1, nil
		case rest[0] != '\\' || quote == '`':
			unquoted.WriteByte(rest[0])
			rest = rest[1:]
		default:
			c, tail, ok := unescape(rest)
			if !ok {
				return "", 0, errors.New(`this text has an unknown escape; write a backslash as \\`)
			}
			unquoted.WriteRune(c)
			rest = tail
		}
	}
	return "", 0, fmt.Errorf("this %c is never closed", quote)
}

// unescape reads the escape that starts a text: one of Go's, or a pair of UTF-16 surrogates.
func unescape(text string) (c rune, tail string, ok bool) {
	if strings.HasPrefix(text, `\'`) || strings.HasPrefix(text, `\"`) {
		return rune(text[1]), text[2:], true
	}
	const unit = len(`\u0000`)
	if high := codeUnit(text); utf16.IsSurrogate(high) {
		c = utf16.DecodeRune(high, codeUnit(text[unit:]))
		return c, text[min(2*unit, len(text)):], c != utf8.RuneError
	}
	c, _, tail, err := strconv.UnquoteChar(text, 0)
	return c, tail, err == nil
}

// codeUnit reads the \uXXXX that starts a text, or returns 0.
func codeUnit(text string) rune {
	digits, found := strings.CutPrefix(text, `\u`)
	if !found || len(digits) < 4 {
		return 0
	}
	unit, err := strconv.ParseUint(digits[:4], 16, 16)
	if err != nil {
		return 0
	}
	return rune(unit)
}
