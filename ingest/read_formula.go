package ingest

import (
	"strings"

	"github.com/perron-graph/perron/store"
)

// GuardFormula puts an apostrophe before text that a spreadsheet would run as a
// formula. Reading a table that has a header takes it off again.
func GuardFormula(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// isFormula looks past apostrophes, so that text which had them keeps them through guarding and reading.
func isFormula(text string) bool {
	bare := strings.TrimLeft(text, "' \n")
	if bare == "" || !strings.ContainsRune("=+-@\t\r", rune(bare[0])) {
		return false
	}
	_, isNumber := store.Text(bare).Number()
	return !isNumber
}

func unguard(text string) string {
	if text != "" && text[0] == '\'' && isFormula(text) {
		return text[1:]
	}
	return text
}
