package main

import (
	"regexp"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

// callWord matches name="a value", name='a value', or else what has no space.
var callWord = regexp.MustCompile(`([^\s=]+)=("[^"]*"|'[^']*')(?:\s|$)|\S+`)

// callWords splits the text of --run. A value in quotes may hold spaces, as an expression does.
func callWords(call string) (words []string) {
	for _, match := range callWord.FindAllStringSubmatch(call, -1) {
		word, name, quoted := strings.TrimSpace(match[0]), match[1], match[2]
		// A list reads double quotes itself, as those of one item.
		if quoted != "" && len(words) > 0 && (quoted[0] == '\'' || !takesList(words[0], name)) {
			word = name + "=" + quoted[1:len(quoted)-1]
		}
		words = append(words, word)
	}
	return words
}

func takesList(procedure, parameter string) bool {
	p, err := procedures.Lookup(procedure)
	if err != nil {
		return false
	}
	found, err := p.Parameter(parameter)
	return err == nil && found.IsList()
}
