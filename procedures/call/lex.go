package call

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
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

type token struct {
	kind        tokenKind
	text        string // Without quotes and escapes.
	offset, end int
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the query"
	}
	return strconv.Quote(t.text)
}

func (t token) isName() bool { return t.kind == wordToken || t.kind == quotedNameToken }

// isOneOf takes keywords in capitals.
func (t token) isOneOf(keywords ...string) bool {
	return t.kind == wordToken && slices.Contains(keywords, strings.ToUpper(t.text))
}

// An Error is a fault in a query. Its message shows the place with a caret.
type Error struct {
	Line, Column int // From 1.
	Err          error
	text         string // The line.
}

func errorAt(query string, offset int, err error) error {
	start := strings.LastIndexByte(query[:offset], '\n') + 1
	line, _, _ := strings.Cut(query[start:], "\n")
	return &Error{
		Line:   1 + strings.Count(query[:start], "\n"),
		Column: 1 + utf8.RuneCountInString(query[start:offset]),
		Err:    err,
		text:   line,
	}
}

func (e *Error) Error() string {
	const before, after = 60, 40 // How much of a long line is shown.
	line := []rune(strings.Map(blankControl, e.text))
	caret := e.Column - 1
	start := min(max(0, caret-before), len(line))
	end := min(len(line), e.Column+after)

	return fmt.Sprintf("line %d, column %d: %v\n  %s\n  %s^",
		e.Line, e.Column, e.Err, string(line[start:end]), strings.Repeat(" ", caret-start))
}

// blankControl keeps a query's text from moving the caret or driving a terminal.
func blankControl(c rune) rune {
	if unicode.IsControl(c) {
		return ' '
	}
	return c
}

func (e *Error) Unwrap() error { return e.Err }

func isWordRune(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

// maxQueryBytes also bounds how deep a chain of operators can be.
const maxQueryBytes = 256 << 10

// lex ends the tokens with an endToken.
func lex(query string) ([]token, error) {
	if len(query) > maxQueryBytes {
		err := fmt.Errorf(
			"the query is longer than the limit of %d bytes; pass long lists as parameters",
			maxQueryBytes,
		)
		return nil, errorAt("", 0, err)
	}

	var tokens []token
	rest := skipSpace(query)
	for rest != "" {
		offset := len(query) - len(rest)
		t, length, err := firstToken(rest)
		if err != nil {
			return nil, errorAt(query, offset, err)
		}
		t.offset = offset
		t.end = offset + length
		tokens = append(tokens, t)
		rest = skipSpace(rest[length:])
	}
	return append(tokens, token{kind: endToken, offset: len(query)}), nil
}

// skipSpace skips comments too.
func skipSpace(text string) string {
	for {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		if !strings.HasPrefix(text, "//") {
			return text
		}
		_, text, _ = strings.Cut(text, "\n")
	}
}

var twoByteOperators = []string{"<=", ">=", "<>", "!="}

// firstToken returns the kind and text of the token that starts a text, and its length in bytes.
func firstToken(text string) (t token, length int, err error) {
	first, length := utf8.DecodeRuneInString(text)
	kind := punctuationToken
	switch {
	case first == '"' || first == '\'':
		unquoted, length, err := unquote(text)
		return token{kind: stringToken, text: unquoted}, length, err
	case first == '`':
		unquoted, length, err := unquote(text)
		return token{kind: quotedNameToken, text: unquoted}, length, err
	case isDigitAt(text, 0) || (first == '.' && isDigitAt(text, 1)):
		kind = numberToken
		length = numberLength(text)
	case isWordRune(first):
		kind = wordToken
		length = len(text) - len(strings.TrimLeftFunc(text, isWordRune))
	case len(text) > 1 && slices.Contains(twoByteOperators, text[:2]):
		length = 2
	}
	return token{kind: kind, text: text[:length]}, length, nil
}

func isDigitAt(text string, i int) bool { return i < len(text) && text[i] >= '0' && text[i] <= '9' }

// numberLength takes in any letters that follow, so that "10x" is a bad number and not two tokens.
func numberLength(text string) int {
	for i := range len(text) {
		c := text[i]
		isAlphanumeric := c < utf8.RuneSelf && isWordRune(rune(c))
		isExponentSign := (c == '+' || c == '-') && (text[i-1] == 'e' || text[i-1] == 'E')
		if !isAlphanumeric && !isExponentSign && c != '.' {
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
		case rest[0] == quote:
			return unquoted.String(), len(text) - len(rest) + 1, nil
		case rest[0] != '\\' || quote == '`':
			unquoted.WriteByte(rest[0])
			rest = rest[1:]
		case strings.HasPrefix(rest, `\'`) || strings.HasPrefix(rest, `\"`):
			unquoted.WriteByte(rest[1])
			rest = rest[2:]
		default:
			c, _, tail, err := strconv.UnquoteChar(rest, quote)
			if err != nil {
				return "", 0, fmt.Errorf("this text has an unknown escape; write a backslash as %s", `\\`)
			}
			unquoted.WriteRune(c)
			rest = tail
		}
	}
	return "", 0, fmt.Errorf("this %c is never closed", quote)
}
