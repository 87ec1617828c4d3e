package server

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/query/shape"
	cayleyhttp "github.com/cayleygraph/cayley/server/http"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/server/internal/quads"
	"github.com/perron-graph/perron/store"
)

// heldBack is how much of a read is gathered before the response begins. Until then a failure can have its status.
const heldBack = 64 << 10

var iriFormats = map[string]quad.IRIFormat{"": quad.IRIDefault, "short": quad.IRIShort, "full": quad.IRIFull}

// cayleyRead takes what Cayley's handler takes. That one has no timeout, and ends a response neatly after a failure.
func cayleyRead(x *exchange) error {
	if err := x.addForm(readParameters); err != nil {
		return err
	}
	format, err := x.chosenFormat(firstChoice(x.request.Header, "Accept"))
	if err != nil {
		return err
	}
	if format.Writer == nil {
		return problem(http.StatusBadRequest, "the format %s cannot be written", format.Name)
	}
	iris, known := iriFormats[x.query.text("iri")]
	if !known {
		return problem(http.StatusBadRequest, "iri must be short or full, not %q", x.query.text("iri"))
	}
	filter := shape.FilterQuads(x.values("sub"), x.values("pred"), x.values("obj"), x.values("label"))

	return x.withSnapshot(func(ctx context.Context, snapshot *store.Snapshot) error {
		write := func(w quad.Writer) error {
			if iris != quad.IRIDefault {
				w = quad.IRIWriter(w, quad.IRIOptions{Format: iris})
			}
			err := copyQuads(ctx, w, snapshot.QuadStore(), filter)
			return cmp.Or(snapshot.Err(), err)
		}
		return x.stream(func() error { return x.sendQuads(format, write) })
	})
}

func copyQuads(ctx context.Context, w quad.Writer, from graph.QuadStore, filter shape.Shape) error {
	found := filter.BuildIterator(from).Iterate()
	defer func() { _ = found.Close() }() // It only reads.
	for found.Next(ctx) {
		q, err := from.Quad(found.Result())
		if err != nil {
			return err
		}
		if _, err := w.WriteQuads([]quad.Quad{q}); err != nil {
			return err
		}
	}
	return errors.Join(found.Err(), ctx.Err())
}

// sendQuads closes nothing after a failure, since that would give a part the ending of a whole.
func (x *exchange) sendQuads(format *quad.Format, write func(quad.Writer) error) error {
	if len(format.Mime) > 0 {
		x.Header().Set("Content-Type", format.Mime[0])
	}

	held := bufio.NewWriterSize(x, heldBack)
	var body io.Writer = held
	finish := []func() error{held.Flush}
	if firstChoice(x.request.Header, "Accept-Encoding") == "gzip" {
		x.Header().Set("Content-Encoding", "gzip")
		zipped := gzip.NewWriter(held)
		body = zipped
		finish = append(finish, zipped.Close)
	}
	w := quads.NewWriter(format, body)
	finish = append(finish, w.Close)

	if err := write(w); err != nil {
		return err
	}
	for _, step := range slices.Backward(finish) {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func firstChoice(header http.Header, name string) string {
	choices := cayleyhttp.ParseAccept(header, name)
	if len(choices) > 0 {
		return choices[0].Value
	}
	return ""
}

// values returns the values of a filter, which commas divide.
func (x *exchange) values(name string) (values []quad.Value) {
	for _, list := range x.query[name] {
		if list == "" {
			continue
		}
		for text := range strings.SplitSeq(list, ",") {
			values = append(values, quad.StringToValue(text))
		}
	}
	return values
}

// addForm adds the fields of a posted form to the parameters of the URL.
func (x *exchange) addForm(declared map[string]queryParameter) error {
	if x.request.Method != http.MethodPost {
		return nil
	}
	form, err := x.readForm()
	if err != nil {
		return err
	}
	for name, values := range form {
		x.query[name] = append(x.query[name], values...)
	}
	return x.query.check(declared)
}

func (x *exchange) readForm() (form queryParameters, err error) {
	mediaType, _, _ := mime.ParseMediaType(x.request.Header.Get("Content-Type"))
	if mediaType == multipartForm {
		err = x.readBody(x.opts.MaxBody, func(io.Reader) (err error) {
			form, err = formFields(x.request)
			return err
		})
		return form, err
	}

	data, err := x.bytes()
	text := strings.TrimSpace(string(data))
	switch {
	case err != nil || text == "" || text == "{}":
		return nil, err
	case mediaType == "application/x-www-form-urlencoded":
		return parseQuery(text)
	}
	return nil, problem(http.StatusUnsupportedMediaType, "the body must be a form, such as sub=<alice>, or empty")
}

func formFields(r *http.Request) (queryParameters, error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, err
	}
	fields := queryParameters{}
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF means that the form was cut short.
			return fields, nil
		}
		if err != nil {
			return nil, err
		}
		value, err := io.ReadAll(part)
		if err != nil {
			return nil, err
		}
		fields[part.FormName()] = append(fields[part.FormName()], string(value))
	}
}
