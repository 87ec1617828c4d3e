package ingest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

const (
	// maxHeldElements bounds the elements that the library keeps as structs. A shared string is two.
	maxHeldElements = 1 << 24
	// heldElementBytes is what each of those counts toward the limit on unpacking, however short its text.
	heldElementBytes = 32
	// maxAttributes bounds the attributes of one element.
	maxAttributes = 1 << 16
	// maxFormatBytes is for a number format, to which Excel allows 255 characters.
	maxFormatBytes = 1024
	// maxFormatRepeats is how often a number format may repeat the cell's text, which it does with "@".
	maxFormatRepeats = 8

	sharedStringsPart = "xl/sharedstrings.xml"
	stylesPart        = "xl/styles.xml"
	workbookPart      = "xl/workbook.xml"
	relationsPart     = "xl/_rels/workbook.xml.rels"
)

// heldRoots are the root elements of the parts that the library keeps whole.
var heldRoots = []string{"sst", "styleSheet", "workbook", "calcChain", "theme", "Relationships", "Types"}

// A workbookCheck reads a workbook before the library does. That sets no limit on what it builds
// from a part, and takes broken XML for the end of a sheet and a bad cell for an empty one.
type workbookCheck struct {
	*parser
	held        int64
	stringBytes []int // Of each shared string.
	outline     *workbookOutline
}

func checkWorkbook(p *parser) (*workbookOutline, error) {
	archive, err := zip.NewReader(p.bytes.workbook, p.bytes.workbook.Size())
	if err != nil {
		return nil, err
	}
	var first, others []*zip.File
	var size uint64
	for _, file := range archive.File {
		size += file.UncompressedSize64
		name := partName(file)
		if name == sharedStringsPart || name == workbookPart || name == relationsPart {
			first = append(first, file)
		} else {
			others = append(others, file)
		}
	}
	if size > maxWorkbookBytes {
		const message = "the workbook unpacks to more than the limit of %d MiB; save it as CSV"
		return nil, fmt.Errorf(message, maxWorkbookBytes>>20)
	}
	check := &workbookCheck{parser: p, outline: newWorkbookOutline()}
	// A sheet may have any name, so every part is read. Cells need the strings first, and errors the sheets' names.
	for _, file := range slices.Concat(first, others) {
		err := check.readPart(file)
		if err != nil {
			return nil, fmt.Errorf("in %s: %w", check.outline.describe(partName(file)), err)
		}
	}
	return check.outline, nil
}

func partName(file *zip.File) string { return strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/")) }

// A partCheck follows one file of the archive.
type partCheck struct {
	*workbookCheck
	sheet     sheetCheck
	name      string
	isStrings bool
	root      string
	section   string // The child of the root that is being read.
	isHeld    bool
	depth     int
}

func (w *workbookCheck) readPart(file *zip.File) error {
	contents, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = contents.Close() }()
	name := partName(file)
	part := &partCheck{workbookCheck: w, name: name, isStrings: name == sharedStringsPart}
	part.sheet = sheetCheck{workbookCheck: w, cells: new(sheetOutline)}
	w.outline.parts[name] = part.sheet.cells
	if part.isStrings {
		w.stringBytes = nil
	}
	input := &attributeCounter{Reader: &watchedReader{Reader: contents, ctx: w.ctx}}
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = decodeCharset
	for {
		input.sinceToken = 0
		token, err := decoder.Token()
		if err != nil {
			isSheet, _ := path.Match("xl/worksheets/*.xml", name)
			return cmp.Or(input.err, part.end(err, isSheet))
		}
		err = part.see(token)
		if err != nil {
			return err
		}
	}
}

// end takes the error that stopped the decoder. Pictures and other parts that are never read need not be XML.
func (p *partCheck) end(cause error, isSheet bool) error {
	isRead := isSheet || p.isHeld || p.root == "worksheet" || p.sheet.row > 0
	switch {
	case !isRead:
		return nil
	case strings.HasSuffix(cause.Error(), "unexpected EOF"):
		return explainEOF(io.ErrUnexpectedEOF)
	case !errors.Is(cause, io.EOF):
		return fmt.Errorf("the XML is not well formed: %.200s", cause.Error())
	case p.root == "":
		return errors.New("the sheet has no XML")
	}
	return nil
}

func (p *partCheck) see(token xml.Token) error {
	switch t := token.(type) {
	case xml.StartElement:
		return p.open(element(t))
	case xml.EndElement:
		p.depth--
		return p.sheet.close(p.depth)
	case xml.CharData:
		if p.isStrings && len(p.stringBytes) > 0 {
			p.stringBytes[len(p.stringBytes)-1] += len(t)
		}
		return p.sheet.text(t)
	}
	return nil
}

func (p *partCheck) open(e element) error {
	if p.root == "" {
		p.root = e.Name.Local
		p.isHeld = p.isStrings || slices.Contains(heldRoots, p.root)
	}
	depth := p.depth
	p.depth++
	if p.depth > maxXMLDepth {
		return fmt.Errorf("elements are nested more than %d deep", maxXMLDepth)
	}
	if p.isStrings && depth == 1 && e.is("si") {
		p.stringBytes = append(p.stringBytes, 0)
	}
	if depth == 1 {
		p.section = e.Name.Local
	}
	if p.isHeld {
		err := p.hold(e)
		if err != nil {
			return err
		}
		p.outline.note(p.name, p.section, e)
	}
	return p.sheet.open(e, depth)
}

func (w *workbookCheck) hold(e element) error {
	w.held++
	if w.held > maxHeldElements {
		return fmt.Errorf("strings, styles and names take more than the limit of %d elements", maxHeldElements)
	}
	for _, a := range e.Attr {
		isFormat := strings.HasPrefix(a.Name.Local, "formatCode")
		if isFormat && (len(a.Value) > maxFormatBytes || strings.Count(a.Value, "@") > maxFormatRepeats) {
			return fmt.Errorf("the number format %s is too long, or repeats its text too often", excerpt(a.Value))
		}
	}
	return w.bytes.allow(w.held * heldElementBytes)
}

func decodeCharset(name string, r io.Reader) (io.Reader, error) {
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return e.NewDecoder().Reader(r), nil
}

// An attributeCounter stops a decoder inside a tag that has too many attributes, each of which takes
// ten times its text. It keeps the first error of reading, to tell that from a fault in the XML.
type attributeCounter struct {
	io.Reader
	sinceToken int
	err        error
}

func (c *attributeCounter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.sinceToken += bytes.Count(p[:n], []byte("="))
	if c.sinceToken > maxAttributes {
		n, err = 0, fmt.Errorf("an element has more than %d attributes", maxAttributes)
	}
	if !errors.Is(err, io.EOF) {
		c.err = cmp.Or(c.err, err)
	}
	return n, err
}
