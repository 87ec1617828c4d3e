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
	markToken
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
	line := []rune(strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, e.text))
	start := min(max(0, e.Column-1-before), len(line))
	shown := string(line[start:min(len(line), e.Column+after)])
	return fmt.Sprintf("line %d, column %d: %v\n  %s\n  %s^",
		e.Line, e.Column, e.Err, shown, strings.Repeat(" ", e.Column-1-start))
}

func (e *Error) Unwrap() error { return e.Err }

func isWordRune(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

// maxQueryBytes also bounds how deep a chain of operators can be.
const maxQueryBytes = 256 << 10

// lex ends the tokens with an endToken.
func lex(query string) (tokens []token, err error) {
	if len(query) > maxQueryBytes {
		return nil, errorAt(query[:0], 0,
			fmt.Errorf("the query is longer than the limit of %d bytes; pass long lists as parameters", maxQueryBytes))
	}
	for rest := query; ; {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		if strings.HasPrefix(rest, "//") {
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		}
		t := token{offset: len(query) - len(rest)}
		first, length := utf8.DecodeRuneInString(rest)
		switch {
		case rest == "":
			return append(tokens, t), nil
		case first == '"' || first == '\'' || first == '`':
			t.kind = stringToken
			if first == '`' {
				t.kind = quotedNameToken
			}
			if t.text, length, err = unquote(rest); err != nil {
				return nil, errorAt(query, t.offset, err)
			}
		case isDigitAt(rest, 0) || (first == '.' && isDigitAt(rest, 1)):
			t.kind, length = numberToken, numberLength(rest)
			t.text = rest[:length]
		case isWordRune(first):
			t.kind, length = wordToken, len(rest)-len(strings.TrimLeftFunc(rest, isWordRune))
			t.text = rest[:length]
		default:
			if len(rest) > 1 && slices.Contains([]string{"<=", ">=", "<>", "!="}, rest[:2]) {
				length = 2
			}
			t.kind, t.text = markToken, rest[:length]
		}
		t.end = t.offset + length
		tokens, rest = append(tokens, t), rest[length:]
	}
}

func isDigitAt(text string, i int) bool { return i < len(text) && text[i] >= '0' && text[i] <= '9' }

// numberLength takes in any letters that follow, so that "10x" is a bad number and not two tokens.
func numberLength(text string) (n int) {
	for n < len(text) {
		c := text[n]
		signsExponent := (c == '+' || c == '-') && (text[n-1] == 'e' || text[n-1] == 'E')
		if c >= utf8.RuneSelf || (c != '.' && !signsExponent && !isWordRune(rune(c))) {
			break
		}
		n++
	}
	return n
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
