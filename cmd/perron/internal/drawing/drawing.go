// Package drawing paints a picture on gonum/plot's canvases. It leaves out the
// package plot itself, which parses a dozen fonts whenever the program starts.
package drawing

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/perron-graph/perron/procedures/picture"
)

// Options say how to paint.
type Options struct {
	Title  string
	Width  int // In points. The height follows from the graph's shape.
	Labels int
	// Printable spells out control characters, which XML cannot hold.
	Printable func(string) string
}

const (
	margin = 36
	header = 30
	footer = 30
)

var (
	ink    = color.NRGBA{0x1c, 0x24, 0x33, 0xff}
	faint  = color.NRGBA{0x66, 0x70, 0x85, 0xff}
	accent = color.NRGBA{0xe1, 0x1d, 0x2e, 0xff}
)

// SVG returns the picture as an SVG file, in which names are text.
func SVG(p *picture.Picture, opts Options) ([]byte, error) {
	s, err := newSheet(p, opts)
	if err != nil {
		return nil, err
	}
	canvas := vgsvg.New(s.size.X, s.size.Y)
	s.paint(canvas)
	var file bytes.Buffer
	_, err = canvas.WriteTo(&file)
	// Arial has the same widths. No name can match this, since quotes in text are escaped.
	const family = `style="font-family:Liberation Sans`
	return bytes.ReplaceAll(file.Bytes(), []byte(family), []byte(family+",Arial,sans-serif")), err
}

// PNG returns the picture with two pixels to each point.
func PNG(p *picture.Picture, opts Options) ([]byte, error) {
	s, err := newSheet(p, opts)
	if err != nil {
		return nil, err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(s.size.X, s.size.Y), vgimg.UseDPI(144))
	s.paint(canvas)
	var file bytes.Buffer
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(&file)
	return file.Bytes(), err
}

// A sheet is a picture fitted to a page.
type sheet struct {
	*picture.Picture
	vg.Canvas
	opts     Options
	typeface *opentype.Font
	size     vg.Point
	centres  []vg.Point
	radii    []vg.Length
}

// newSheet uses one scale for both axes, so that a map keeps its shape.
func newSheet(p *picture.Picture, opts Options) (*sheet, error) {
	for _, e := range p.Edges { // A picture may come from a server.
		if min(e.Source, e.Target) < 0 || max(e.Source, e.Target) >= len(p.Nodes) {
			return nil, fmt.Errorf("the picture has an edge from node %d to %d, but only %d nodes",
				e.Source, e.Target, len(p.Nodes))
		}
	}
	// Scale the nodes' bounding box to the page.
	left, right := math.Inf(1), math.Inf(-1)
	bottom, top := math.Inf(1), math.Inf(-1)
	for _, n := range p.Nodes {
		left, right = min(left, n.X), max(right, n.X)
		bottom, top = min(bottom, n.Y), max(top, n.Y)
	}
	room := float64(opts.Width - 2*margin)
	across, up := max(0, right-left), max(0, top-bottom)
	scale := room / max(across, up, 1e-300)
	height := math.Ceil(max(up*scale, room/5))

	typeface, err := opentype.Parse(liberationsansregular.TTF)
	s := &sheet{
		Picture:  p,
		opts:     opts,
		typeface: typeface,
		size:     vg.Point{X: vg.Length(opts.Width), Y: vg.Length(height + 2*margin + header + footer)},
	}
	spacing := math.Sqrt(room * height / float64(len(p.Nodes)))
	crowding := 0.0
	for _, n := range p.Nodes {
		crowding += n.Size * n.Size / float64(len(p.Nodes))
	}
	// The more nodes are large, the less each may grow.
	growth := min(12, spacing/8/math.Sqrt(crowding))
	least := min(4.5, max(0.8, spacing/12))
	for _, n := range p.Nodes {
		radius := least + growth*n.Size
		s.radii = append(s.radii, vg.Length(radius))
		s.centres = append(s.centres, vg.Point{
			X: s.size.X/2 + vg.Length((n.X-(left+right)/2)*scale),
			Y: vg.Length(footer + margin + height/2 + (n.Y-(bottom+top)/2)*scale),
		})
	}
	return s, err
}

func (s *sheet) paint(canvas vg.Canvas) {
	s.Canvas = canvas
	s.SetColor(color.White)
	s.Fill(vg.Rectangle{Max: s.size}.Path())
	s.paintEdges()
	for i := range slices.Backward(s.Nodes) {
		s.paintNode(i)
	}
	s.paintLabels()
	s.caption(s.opts.Title, 15, s.size.Y-header, ink)
	s.caption(s.Legend, 10.5, 14, faint)
	s.caption(s.Omitted, 10.5, 29, ink)
	if len(s.Nodes) == 0 {
		s.caption("The graph has no nodes.", 12, s.size.Y/2, faint)
	}
}

func (s *sheet) paintEdges() {
	const arrowsUpTo = 400
	edges := slices.Clone(s.Edges)
	weight := func(e picture.Line) float64 {
		if e.Marked {
			return 0.5
		}
		return e.Size
	}
	slices.SortStableFunc(edges, func(a, b picture.Line) int { return cmp.Compare(weight(a), weight(b)) })
	// The more edges, the thinner and fainter each is.
	thin := min(1.2, max(0.35, 25/math.Sqrt(float64(len(edges)))))
	density := float64(len(edges)) / float64(len(s.Nodes))
	opacity := min(0.55, max(0.14, 1.2/density))
	for _, e := range edges {
		shade := faint
		shade.A = uint8(255 * (opacity + (1-opacity)*e.Size))
		if e.Marked {
			shade = accent
		}
		width := vg.Length(thin + 5*weight(e))
		s.SetColor(shade)
		s.SetLineWidth(width)
		s.Stroke(polyline(s.centres[e.Source], s.centres[e.Target]))
		if s.Directed && len(edges) <= arrowsUpTo {
			s.paintArrowhead(e, width)
		}
	}
}

// paintArrowhead puts the tip on the rim of the target.
func (s *sheet) paintArrowhead(e picture.Line, width vg.Length) {
	from, to := s.centres[e.Source], s.centres[e.Target]
	length := vg.Length(math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y)))
	if length > 0 {
		back := from.Sub(to).Scale(1 / length)
		tip := to.Add(back.Scale(s.radii[e.Target]))
		base := tip.Add(back.Scale(6 + 2*width))
		side := vg.Point{X: -back.Y, Y: back.X}.Scale(2 + width)
		s.Fill(polyline(tip, base.Add(side), base.Sub(side), tip))
	}
}

func polyline(first vg.Point, rest ...vg.Point) (path vg.Path) {
	path.Move(first)
	for _, p := range rest {
		path.Line(p)
	}
	return path
}

const ringWidth = 3.5

func (s *sheet) paintNode(i int) {
	disc := func(radius vg.Length, fill color.Color) {
		path := polyline(s.centres[i].Add(vg.Point{X: radius}))
		path.Arc(s.centres[i], radius, 0, 2*math.Pi)
		path.Close()
		s.SetColor(fill)
		s.Fill(path)
	}
	if s.Nodes[i].Marked {
		disc(s.radii[i]+min(ringWidth, s.radii[i]), accent)
	}
	if s.radii[i] > 2 {
		disc(s.radii[i]+0.8, color.White)
	}
	rgb, _ := strconv.ParseUint(strings.TrimPrefix(s.Nodes[i].Color, "#"), 16, 24) // Black will do for a bad colour.
	disc(s.radii[i], color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xff})
}

func (s *sheet) face(size vg.Length) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: s.typeface}
}
