package expr

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An Error is a fault in a query or an expression. Its message shows the place with a caret.
type Error struct {
	Line, Column int // From 1.
	Err          error
	text         string // The line.
}

func errorAt(source string, offset int, err error) *Error {
	start := strings.LastIndexByte(source[:offset], '\n') + 1
	line, _, _ := strings.Cut(source[start:], "\n")
	return &Error{
		Line:   1 + strings.Count(source[:start], "\n"),
		Column: 1 + utf8.RuneCountInString(source[start:offset]),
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

// Locate returns an [*Error] at the node's own token: its name, its operator or its literal.
// Nil stays nil, and an error that has a place keeps it.
func (n *Node) Locate(err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	return errorAt(n.source, n.at, err)
}

// Errorf is [Node.Locate] for a new error.
func (n *Node) Errorf(format string, args ...any) error { return n.Locate(fmt.Errorf(format, args...)) }

// Place returns a null literal that stands where the node does.
func (n *Node) Place() *Node { return &Node{source: n.source, at: n.at, start: n.start, end: n.end} }

// LineAndColumn are those of the node's own token, from 1.
func (n *Node) LineAndColumn() (line, column int) {
	place := errorAt(n.source, n.at, nil)
	return place.Line, place.Column
}
