package drawing

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/picture"
)

var options = Options{Width: 272, Printable: strings.Clone} // 200 points inside the margins.

func TestShapeSizeAndColour(t *testing.T) {
	file, err := PNG(&picture.Picture{Nodes: []picture.Point{
		{X: 10, Y: 5, Size: 1, Color: "#ff0000"}, {X: 14, Y: 5, Color: "#00ff00"}, {X: 10, Y: 8, Color: "#0000ff"},
	}}, options)
	if err != nil {
		t.Fatal(err)
	}
	painted, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	boxes := map[color.Color]image.Rectangle{}
	for y := range painted.Bounds().Dy() {
		for x := range painted.Bounds().Dx() {
			boxes[painted.At(x, y)] = boxes[painted.At(x, y)].Union(image.Rect(x, y, x+1, y+1))
		}
	}
	red := boxes[color.RGBA{R: 255, A: 255}]
	green := boxes[color.RGBA{G: 255, A: 255}]
	blue := boxes[color.RGBA{B: 255, A: 255}]
	centre := func(r image.Rectangle) image.Point { return r.Min.Add(r.Max).Div(2) }
	if centre(green).Sub(centre(red)) != image.Pt(400, 0) || centre(blue).Sub(centre(red)) != image.Pt(0, -300) ||
		red.Dx() < 3*green.Dx() {
		t.Errorf("red is at %v, green at %v, blue at %v", red, green, blue)
	}
}

func TestPicturesWithNoExtent(t *testing.T) {
	for _, nodes := range [][]picture.Point{nil, {{X: 3}}, {{X: 1e100}, {X: 1e100}}, {{Y: 1}, {Y: 2}}} {
		p := &picture.Picture{Nodes: nodes, Directed: true}
		if len(nodes) > 1 {
			p.Edges = []picture.Line{{Target: 1}}
		}
		file, err := SVG(p, options)
		if err != nil || bytes.Contains(file, []byte("NaN")) || bytes.Contains(file, []byte("Inf")) {
			t.Errorf("%v gave %v and %s", nodes, err, file)
		}
	}
	if _, err := SVG(&picture.Picture{Edges: []picture.Line{{}}}, options); err == nil {
		t.Error("an edge without nodes passed")
	}
}
