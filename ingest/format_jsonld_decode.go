package ingest

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// usualIRIBytes is the length up to which a context's IRIs do not count toward the limit on unpacking.
	usualIRIBytes = 256
	// nodesPerPiece is how many nodes of a long list are expanded at once.
	nodesPerPiece = 4096
)

// A jsonldFile is decoded whole, with notes of what expansion would spoil.
type jsonldFile struct {
	*jsonReader
	documents jsonArray
	languages map[string]string // Each tag as the file spells it, by the lower case that expansion gives it.
	baseUses  int               // Of keys that set the base, clear it or depend on it.
	tokens    int
	longest   int // Of the texts in contexts, in bytes.
}

// decodeJSONLD reads one document, or several in a row.
func decodeJSONLD(p *parser) (*jsonldFile, error) {
	text := bufio.NewReaderSize(p.source, chunkBytes)
	input := &tokenReader{source: text, notUTF8: p.wrongEncoding("the text is not UTF-8")}
	j := &jsonldFile{languages: map[string]string{}}
	j.jsonReader = &jsonReader{parser: p, input: input, decoder: json.NewDecoder(input)}
	j.decoder.UseNumber()
	p.opts.SkipBad = false // No part of a document stands alone.
	for {
		token, err := j.token()
		switch {
		case errors.Is(err, io.EOF) && j.documents != nil:
			return j, j.checkSpeltSize()
		case errors.Is(err, io.EOF):
			err = errors.New("the file is empty")
		case err == nil && token != json.Delim('{') && token != json.Delim('['):
			err = errors.New("expected an object or an array")
		}
		var document any
		if err == nil {
			document, err = j.tree(token, 1)
		}
		if err != nil {
			return nil, j.place(err)
		}
		j.documents = append(j.documents, document)
	}
}

// tree reads the value that starts with a token. It refuses a repeated key, whose first value would be lost.
func (j *jsonldFile) tree(first json.Token, depth int) (any, error) {
	if _, isNested := first.(json.Delim); !isNested {
		return first, nil
	}
	if depth > maxRDFDepth {
		return nil, fmt.Errorf("objects and arrays are nested more than %d deep", maxRDFDepth)
	}
	items := jsonArray{}
	for j.decoder.More() {
		token, err := j.token()
		if err == nil {
			token, err = j.tree(token, depth+1)
		}
		if err != nil {
			return nil, err
		}
		items = append(items, token)
		j.tokens++
	}
	if _, err := j.token(); err != nil || first == json.Delim('[') {
		return items, err
	}
	return j.objectOf(items)
}

// objectOf takes keys and values in turn.
func (j *jsonldFile) objectOf(items jsonArray) (jsonObject, error) {
	object := make(jsonObject, len(items)/2)
	for pair := range slices.Chunk(items, 2) {
		key, _ := pair[0].(string)
		if _, repeated := object[key]; repeated {
			return nil, fmt.Errorf("the object that ends here has the key %s twice", excerpt(key))
		}
		object[key] = pair[1]
		j.note(key, pair[1])
		if version, isNumber := pair[1].(json.Number); isNumber && key == "@version" {
			object[key], _ = version.Float64() // The library wants this one number as a float, and checks it.
		}
	}
	return object, nil
}

func (j *jsonldFile) note(key string, value any) {
	text, isText := value.(string)
	if key == "@context" {
		j.longest = max(j.longest, longestText(value))
	}
	switch {
	case key == "@language" && isText:
		j.languages[strings.ToLower(text)] = text
	case key == "@base", key == "@propagate", key == "@vocab" && isText && !hasScheme(text):
		j.baseUses++
	case key == "@context" && (value == nil || slices.Contains(itemsOf(value), nil)):
		j.baseUses++
	}
}

// checkSpeltSize goes by the worst case, since the library spells out every prefix before any could be counted.
func (j *jsonldFile) checkSpeltSize() error {
	size := int64(j.tokens) * int64(max(0, j.longest-usualIRIBytes))
	if size > freeBytes+maxExpansion*j.bytes.watched.read {
		const message = "with a text of %d bytes in its @context, the file could expand to over %d times its size"
		return j.in(fmt.Errorf(message, j.longest, maxExpansion))
	}
	return nil
}

func longestText(value any) (size int) {
	switch v := value.(type) {
	case string:
		return len(v)
	case jsonArray:
		for _, item := range v {
			size = max(size, longestText(item))
		}
	case jsonObject:
		for _, member := range v {
			size = max(size, longestText(member))
		}
	}
	return size
}

// pieces yields documents that together mean the same as the file. A list of nodes comes in
// parts, so that its expanded form is never held whole.
func (j *jsonldFile) pieces(yield func(any) bool) {
	for _, document := range j.documents {
		object, _ := document.(jsonObject)
		context, hasContext := object["@context"]
		nodes, _ := document.(jsonArray)
		if len(object) == 1 || (len(object) == 2 && hasContext) {
			nodes, _ = object["@graph"].(jsonArray)
		}
		if len(nodes) == 0 && !yield(document) {
			return
		}
		for part := range slices.Chunk(nodes, nodesPerPiece) {
			var piece any = part
			if hasContext {
				piece = jsonObject{"@context": context, "@graph": part}
			}
			if !yield(piece) {
				return
			}
		}
	}
}

// takeBase removes and returns a @base that holds for the whole file and for nothing but ids.
// The library resolves as for a URL, and so would write é as %C3%A9.
func (j *jsonldFile) takeBase() string {
	if len(j.documents) != 1 || j.baseUses != 1 {
		return ""
	}
	document, _ := j.documents[0].(jsonObject)
	for _, item := range itemsOf(document["@context"]) {
		context, _ := item.(jsonObject)
		if base, _ := context["@base"].(string); hasScheme(base) {
			delete(context, "@base")
			return base
		}
	}
	return ""
}
