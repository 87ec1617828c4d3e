package main

import "strings"

// A statement is one query of several.
type statement struct {
	text string
	line int // On which the text begins, from 1.
}

// statementsOf splits Cypher at its semicolons, and drops the parts that hold only comments.
// In any other language, the text is one statement.
func statementsOf(language, text string) (statements []statement) {
	if language != "" && language != cypherLanguage {
		return []statement{{text, 1}}
	}
	line := 1
	for text != "" {
		start, end := firstStatement(text)
		if start < end {
			statements = append(statements, statement{text[start:end], line + strings.Count(text[:start], "\n")})
		}
		line += strings.Count(text[:end], "\n")
		text = strings.TrimPrefix(text[end:], ";")
	}
	return statements
}

// firstStatement finds the first semicolon that is in no string, name or comment, and the first token before it.
// What is left open runs to the end, for the parser to refuse.
func firstStatement(text string) (start, end int) {
	start = len(text)
	for end < len(text) && text[end] != ';' {
		rest := text[end:]
		switch {
		case strings.HasPrefix(rest, "//"):
			end += len(rest) - len(strings.TrimLeftFunc(rest, func(c rune) bool { return c != '\n' && c != '\r' }))
		case strings.HasPrefix(rest, "/*") && strings.Contains(rest[2:], "*/"):
			end += len("/**/") + strings.Index(rest[2:], "*/")
		case strings.HasPrefix(rest, "/*"):
			return min(start, end), len(text)
		case strings.ContainsAny(rest[:1], " \t\r\n"):
			end++
		case strings.ContainsAny(rest[:1], "'\"`"):
			start = min(start, end)
			end += quotedLength(rest)
		default:
			start = min(start, end)
			end++
		}
	}
	return start, end
}

// quotedLength counts both marks. A doubled backtick reads as two names, which comes to the same.
func quotedLength(text string) int {
	mark := text[0]
	for i := 1; i < len(text); i++ {
		if text[i] == mark {
			return i + 1
		}
		if text[i] == '\\' && mark != '`' {
			i++
		}
	}
	return len(text)
}
